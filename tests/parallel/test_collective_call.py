"""`benchmark` in a script under mpirun."""

import sys

import pytest

from rde_mpi import open_results

SCRIPT = """
import os, rde_mpi
rank = int(os.environ["PMI_RANK"])
size = {size}
options = dict(functions=1, dim=10, max_evals=5)
"""


def launch(shell, size, calls, status=0):
    shell.write("script.py", SCRIPT.format(size=size) + calls)
    return shell.run("mpirun", "-n", 3, sys.executable, "script.py", status=status).err


def test_lambdas_give_the_local_bits_call_after_call(shell, fingerprint):
    calls = """
search = lambda p, rng: p(rng.random((size, 10)))
for out in ("first", "second"):
    assert len(list(rde_mpi.benchmark(search, **options, out=out))) == 3
rde_mpi.benchmark(search, **options, runs=3, out=f"alone-{rank}", launcher="none", workers=1)
"""
    launch(shell, 5, calls)
    assert fingerprint("first") == fingerprint("second") == fingerprint("alone-2")
    assert [run.provenance["rank"] for run in open_results("first")] == [0, 1, 2]


@pytest.mark.parametrize(
    ("size", "more", "name"), [("5 + (rank == 2)", "", "algorithm"), (5, "seed=rank // 2", "seed")]
)
def test_ranks_that_make_unlike_calls_get_an_error(shell, size, more, name):
    call = f"rde_mpi.benchmark(lambda p, rng: p(rng.random((size, 10))), **options, {more})"
    said = launch(shell, size, call, status=2)
    assert said.count(f"ranks 0 and 2 called benchmark with a different {name};") == 1
    assert not (shell.folder / "results").exists()


def test_a_rank_that_makes_no_call_is_named(shell):
    calls = """
from mpi4py import MPI
import rde_mpi.parallel.ranks.mpi
rde_mpi.parallel.ranks.mpi.SILENCE_SECONDS = 5
MPI.COMM_WORLD.Barrier()
if rank != 1:
    rde_mpi.benchmark(**options)
"""
    assert "rank 1 did not join the job" in launch(shell, 5, calls, status=None)


def test_no_worker_is_forked_once_mpi_has_started(shell, fingerprint):
    calls = """
import sys
os.register_at_fork(before=lambda: print("forks", "mpi4py.MPI" in sys.modules, file=sys.stderr))
options["max_evals"] = 200
for out in ("first", "second"):
    rde_mpi.benchmark(["rde", lambda p, rng: p(rng.random(10))], **options, out=out)
rde_mpi.benchmark("rde", **options, out="third")
"""
    said = launch(shell, 5, calls).replace("\n", " ")
    assert (said.count("False"), said.count("True")) == (3, 0)
    assert fingerprint("third").items() < fingerprint("second").items()
    assert fingerprint("first") == fingerprint("second")
