"""How near to the ideal time a mixed job comes, and whether rank 0 keeps up with 10,000 ranks."""

import pickle
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import HARNESS, announce
from simulation import simulate

from rde_mpi import open_results
from rde_mpi.commands import run
from rde_mpi.console import Parser
from rde_mpi.parallel import Finished, Site, Task
from rde_mpi.parallel.ranks.dealer import Dealer
from rde_mpi.parallel.worker.crew import Timed

MPIRUN = Path(sys.executable).with_name("mpirun")
# They sleep, so that eight ranks need not have eight cores.
SLEEPERS = """
import time
def sleeper(problem, rng, seconds=1.0):
    time.sleep(seconds)
    problem(rng.random(30))
"""
# Rank 0's own calls for each request, with a rank that asks without pause.
MESSAGES = """
import time
from mpi4py import MPI
from rde_mpi.parallel import Task
from rde_mpi.parallel.ranks import mpi
from rde_mpi.parallel.ranks.follower import Report
world, n = MPI.COMM_WORLD, 20_000
if world.rank:
    for _ in range(n):
        world.issend(Report(1, [], True, None), 0, mpi.TAG).wait()
        world.recv(source=0)
else:
    start = time.perf_counter()
    for _ in range(n):
        while not mpi.receive_all(world):
            pass
        world.isend([Task(0, 0)], 1, mpi.TAG).Wait()
    print((time.perf_counter() - start) / n)
"""


def mixed_job(folder: str) -> None:
    Path(folder, "mine.py").write_text(SLEEPERS)
    entries = [f"mine.py:sleeper:seconds={seconds}" for seconds in (0.03, 0.6)]
    job = [*HARNESS, "--algorithm", *entries, "--runs", "4", "--max-evals", "1"]
    subprocess.run([MPIRUN, "-n", "8", *job], cwd=folder, check=True, capture_output=True)
    runs = [run.provenance for run in open_results(Path(folder, "results"))]
    wall = max(r["started"] + r["seconds"] for r in runs) - min(r["started"] for r in runs)
    ideal = sum(r["seconds"] for r in runs) / 8
    print(f"8 ranks, 2 algorithms x 4 runs x 29 functions: {wall / ideal:.2f}x the ideal time")


def seconds_per_record(folder: str) -> float:
    """Time all that rank 0 does for each run: deal it, unpickle its report and enter it."""
    run.add_arguments(parser := Parser())
    options = ["--algorithm", "rde", "jso", "--runs", "2000", "--max-evals", "600"]
    options += ["--populations", "none", "--out", f"{folder}/planned"]
    tally = run.plan(parser.parse_args(options), Site(1, print))
    dealer, start = Dealer(tally.tasks, tally.job, 1), time.perf_counter()
    while hand := pickle.loads(pickle.dumps(dealer.deal(0))):
        done = pickle.loads(pickle.dumps([Timed(Finished(Task(*t), 1, 1), 0.01) for t in hand]))
        for finished, seconds in done:
            dealer.learn(finished.task, seconds)
        tally.add([finished for finished, _ in done])
    return (time.perf_counter() - start) / len(tally.tasks)


def main() -> None:
    announce(one_core=False)
    with tempfile.TemporaryDirectory() as folder:
        mixed_job(folder)
        record = seconds_per_record(folder)
    message = float(subprocess.check_output([MPIRUN, "-n", "2", sys.executable, "-c", MESSAGES]))
    print(f"Rank 0 spends {1e6 * message:.0f} µs on a request, and {1e6 * record:.0f} µs on a run")
    for n_runs, seconds in ((5_000, [0.06, 1.0]), (5_000, [1.0, 30.0]), (80_000, [0.06, 0.06])):
        got = simulate(10_000, 29, n_runs, seconds, message_seconds=message, record_seconds=record)
        print(
            f"10,000 ranks, {got.n_runs:,} runs of {seconds} s: {got.seconds:.0f} s, "
            f"{got.seconds / got.ideal_seconds:.2f}x the ideal; "
            f"rank 0 is busy for {got.busy_seconds / got.seconds:.0%}"
        )


if __name__ == "__main__":
    main()
