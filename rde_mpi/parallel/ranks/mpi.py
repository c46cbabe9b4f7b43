"""Start MPI, and wait on it without spinning."""

import math
import os
import pickle
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NoReturn

from rde_mpi.console import report_error
from rde_mpi.errors import InputError, JobFailed
from rde_mpi.parallel.launchers import Launch

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm, Request

# Not every launcher ends a job when a rank vanishes, so ranks watch each other.
SILENCE_SECONDS = 120.0
# So that a script's own messages are not taken for ours, nor a greeting for the last job's report.
TAG, GREETING_TAG = 16280, 16281


class Clock:
    """Counts only the time that this process was awake, so that a suspended job can go on."""

    def __init__(self) -> None:
        self._awake, self._read_at = 0.0, time.monotonic()

    def now(self) -> float:
        before, self._read_at = self._read_at, time.monotonic()
        self._awake += min(self._read_at - before, 1.0)
        return self._awake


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
        "or point MPI4PY_LIBMPI at the launcher's library. Without MPI, add --launcher none"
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


def sleep_until(
    request: "Request", meanwhile: Callable[[], object] = lambda: None, seconds: float = math.inf
) -> bool:
    """Wait for the request, and say whether it completed within `seconds`."""
    # A blocking call spins, and starves the working ranks when there are more ranks than cores.
    pause, deadline = 0.001, time.monotonic() + seconds
    while not request.Test():
        if time.monotonic() > deadline:
            return False
        meanwhile()
        time.sleep(pause)
        pause = min(2 * pause, 0.02)
    return True


def receive_all(world: "Intracomm", tag: int = TAG) -> list[Any]:
    """Return the messages that have arrived."""
    messages, n_misses = [], 0
    # A probe that finds nothing may itself have brought the next message in.
    while n_misses < 3:
        message = world.improbe(tag=tag)
        n_misses = n_misses + 1 if message is None else 0
        if message is not None:
            messages.append(message.recv())
    return messages


def broadcast(world: "Intracomm", message: Any = None) -> Any:
    """Return rank 0's message on every rank."""
    payload = bytearray(pickle.dumps(message))
    length = bytearray(len(payload).to_bytes(8, "little"))
    sleep_until(world.Ibcast(length))
    if world.rank != 0:
        payload = bytearray(int.from_bytes(length, "little"))
    sleep_until(world.Ibcast(payload))
    return pickle.loads(payload)


def abort(world: "Intracomm", message: str) -> NoReturn:
    report_error(JobFailed(message))
    time.sleep(0.5)  # for the launcher to pass the message on
    world.Abort(1)


def abort_on_silence(world: "Intracomm", rank: int, host: str) -> NoReturn:
    silence = f"has not answered for {SILENCE_SECONDS:.0f} s and must have died"
    abort(world, f"rank {rank} on {host} {silence}")
