"""Kill a job at random, on a slow problem that raises, crashes and hangs, and count what is lost.

It alternates between local workers and MPI ranks, and compares the runs with an undisturbed job's.
"""

import argparse
import contextlib
import os
import random
import shutil
import subprocess
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy as np
import psutil
from common import HARNESS

from rde_mpi import Run, open_results

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
ALGORITHMS = ["rde", "simple_de.py:de:size=10", "competition_de.cpp:search:size=10", "matlab/PSO.m"]
MODEL = """
import ctypes, os, subprocess, time, zlib
def f(x):
    with open(os.environ["CALLS"], "a") as calls:
        calls.write(x.tobytes().hex() + "\\n")
    luck = zlib.crc32(x) % 200
    time.sleep(float(os.environ["SECONDS_A_CALL"]))
    if luck < 4:
        raise RuntimeError("no mesh")
    if luck < 6:
        ctypes.string_at(0)
    if luck < 7:
        subprocess.run(["sleep", "600"], check=True)
    return x @ x
f.bounds = [(-5, 5)] * 2
"""


def start(
    out: str, algorithm: str, max_evals: int, seconds: float, ranks: int = 0
) -> subprocess.Popen:
    launcher = ["mpirun", "-n", str(ranks)] if ranks else []
    chosen = str(EXAMPLES / algorithm) if "." in algorithm else algorithm
    job = f"--problem model.py:f --on-failure continue --timeout 4 --runs 2 --max-evals {max_evals}"
    env = os.environ | {"CALLS": f"{out}.log", "SECONDS_A_CALL": str(seconds), "HYDRA_IFACE": "lo"}
    command = [*launcher, *HARNESS, *job.split(), "--algorithm", chosen, "--out", out]
    with Path("job.log").open("a") as log:
        return subprocess.Popen(command, env=env, stdout=log, stderr=log)


def kill(job: subprocess.Popen) -> None:
    """All of its processes at once, as when a node is lost."""
    processes = [psutil.Process(job.pid), *psutil.Process(job.pid).children(recursive=True)]
    random.shuffle(processes)
    for process in processes:
        with contextlib.suppress(psutil.Error):
            process.kill()
    job.wait()


def calls(out: str) -> Counter[str]:
    log = Path(f"{out}.log")
    return Counter(log.read_text().split() if log.exists() else ())


def finish_despite_kills(out: str, algorithm: str, n_kills: int, max_evals: int) -> int:
    for n_done in range(n_kills):
        n_calls, job = calls(out).total(), start(out, algorithm, max_evals, 0.2, 2 * (n_done % 2))
        n_calls += random.randint(1, 30)
        while job.poll() is None and calls(out).total() < n_calls:
            time.sleep(0.05)
        with contextlib.suppress(subprocess.TimeoutExpired):
            check(job.wait(random.uniform(0, 0.4)))
            return n_done
        kill(job)
    check(start(out, algorithm, max_evals, 0).wait())
    return n_kills


def check(status: int) -> None:
    if status:
        raise SystemExit(Path("job.log").read_text()[-3000:])


def bits(run: Run) -> list[bytes]:
    populations = (
        [part for each in run.populations() for part in each] if run.has_populations else []
    )
    arrays = [[run.value, run.n_failed], run.best_x, run.curve, *run.stats.values(), *populations]
    return [np.array(each).tobytes() for each in arrays]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=25, help="for each algorithm")
    n_kills = parser.parse_args().kills
    random.seed(0)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        Path("model.py").write_text(MODEL)
        for number, algorithm in enumerate(ALGORITHMS[: 4 if shutil.which("octave-cli") else 3]):
            killed, whole, max_evals = f"killed-{number}", f"whole-{number}", 12 * n_kills
            n_done = finish_despite_kills(killed, algorithm, n_kills, max_evals)
            check(start(whole, algorithm, max_evals, 0).wait())
            is_equal = [*map(bits, open_results(killed))] == [*map(bits, open_results(whole))]
            print(
                f"{algorithm}: {n_done} kills; {(calls(killed) - calls(whole)).total()} of "
                f"{calls(whole).total()} evaluations done twice; "
                f"{sum(run.n_failed for run in open_results(killed))} failed; "
                f"the runs are {'identical' if is_equal else 'DIFFERENT'}",
                flush=True,
            )


if __name__ == "__main__":
    main()
