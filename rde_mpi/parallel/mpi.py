"""Start MPI, and wait on it without spinning."""

import os
import pickle
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from rde_mpi.errors import InputError
from rde_mpi.parallel.environment import Launch

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm, Request


def connect(launch: Launch) -> "Intracomm":
    """Return the world of ranks, having checked that it is the one that the launcher started."""
    try:
        import mpi4py

        mpi4py.rc(initialize=False, finalize=True)
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        raise InputError(
            f"started by an MPI launcher, but mpi4py cannot load an MPI library "
            f"({str(error).splitlines()[0]}); load your site's MPI module or "
            "`pip install mpich`, or leave out the launcher to use this machine's cores"
        ) from error
    vendor, (major, minor, _) = MPI.get_vendor()
    remedy = (
        f"does not match the MPI library ({vendor} {major}.{minor}); use that library's own "
        "mpirun, `srun --mpi=pmi2` for MPICH or `srun --mpi=pmix` for Open MPI, "
        "or point MPI4PY_LIBMPI at the launcher's library"
    )
    if not MPI.Is_initialized():
        # This pair would abort inside MPI_Init, with a message that names no remedy.
        lacks_pmix = vendor == "MPICH" and "pmix" not in MPI.Get_library_version().lower()
        if lacks_pmix and "OMPI_COMM_WORLD_SIZE" in os.environ:
            raise InputError(f"the launcher is Open MPI's, so it {remedy}")
        MPI.Init_thread(MPI.THREAD_FUNNELED)
    if MPI.COMM_WORLD.size == 1 and (launch.size or launch.rank):
        raise InputError(
            f"the launcher started {launch.size or 'several'} processes, but each sees itself as "
            f"rank 0 of 1, so it {remedy}"
        )
    return MPI.COMM_WORLD


def sleep_until(request: "Request", meanwhile: Callable[[], object] = lambda: None) -> None:
    # A blocking call spins, and starves the working ranks when there are more ranks than cores.
    pause = 0.001
    while not request.Test():
        meanwhile()
        time.sleep(pause)
        pause = min(2 * pause, 0.02)


def broadcast(world: "Intracomm", message: Any = None) -> Any:
    """Return rank 0's message on every rank."""
    payload = bytearray(pickle.dumps(message))
    length = bytearray(len(payload).to_bytes(8, "little"))
    sleep_until(world.Ibcast(length))
    if world.rank != 0:
        payload = bytearray(int.from_bytes(length, "little"))
    sleep_until(world.Ibcast(payload))
    return pickle.loads(payload)
