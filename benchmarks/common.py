"""What the benchmarks share. Run them on an idle Linux machine, and compare only their ratios."""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from threadpoolctl import threadpool_limits

from cython_core import instruction_set
from rde_mpi.algorithms import parse_entry
from rde_mpi.experiment import cpu_name, describe_series
from rde_mpi.experiment.run.storing import Destination, run_and_store
from rde_mpi.parallel import limit_threads
from rde_mpi.problems.describing import suite_problems

HARNESS = [sys.executable, "-m", "rde_mpi"]
ANALYSIS = [sys.executable, "-m", "analysis"]


class Usage(NamedTuple):
    seconds: float
    megabytes: float  # the peak resident memory of the largest process


def announce(*, one_core: bool) -> None:
    limit_threads()
    threadpool_limits(1)
    if one_core:
        os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
    print(f"{cpu_name()}, {instruction_set()}, {len(os.sched_getaffinity(0))} core(s)", flush=True)


def seed_and_workers(description: str) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--workers", type=int, help="by default, one for each core")
    return parser.parse_args()


def seconds_of(call: Callable[[], object], repeats: int = 1) -> float:
    """Return the median wall time."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def usage_of(command: Sequence[object]) -> Usage:
    # Through a bare interpreter, since a child inherits its parent's peak memory.
    meter = (
        "import resource, subprocess, sys, time; start = time.perf_counter();"
        "subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True);"
        "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    ended = subprocess.run(
        [sys.executable, "-c", meter, *map(str, command)], capture_output=True, text=True
    )
    if ended.returncode:
        raise SystemExit(ended.stderr)
    seconds, kibibytes = map(float, ended.stdout.split())
    return Usage(seconds, kibibytes * 1024 / 1e6)


def time_suite(
    algorithm: str,
    dim: int | None,
    functions: Sequence[int] | None = None,
    *,
    suite: str = "cec2017",
    populations: bool = False,
    index: int = 0,
    max_evals: int | None = None,
) -> tuple[float, float]:
    """Do one stored run per function, as a worker does; return their mean seconds and bytes."""
    entry, seconds, sizes = parse_entry(algorithm), [], []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "run.h5")
        for problem in suite_problems(suite, functions, None, dim and [dim]):
            series = describe_series(entry, problem, max_evals or problem.default_budget, seed=0)
            start = time.perf_counter()
            destination = Destination(path, populations, {}, lambda _: True)
            run_and_store(entry, problem, series, index, destination)
            seconds.append(time.perf_counter() - start)
            sizes.append(path.stat().st_size)
            path.unlink()
    return statistics.mean(seconds), statistics.mean(sizes)
