"""Measure what storing populations costs, and how time and memory grow with the budget."""

import os
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from common import HARNESS, announce, seconds_of, time_suite, usage_of

from rde_mpi import open_results

BLOCK = os.urandom(1 << 18)


def write_plainly(path: Path, n_bytes: float) -> None:
    with path.open("wb") as file:
        for _ in range(round(n_bytes / len(BLOCK))):
            file.write(BLOCK)


def cost_of_populations(folder: Path) -> None:
    def one_function(function: int, index: int) -> list[float]:
        # Side by side, so that a change in the machine's speed meets all three alike.
        bare, bare_bytes = time_suite("rde", 30, [function], index=index)
        full, full_bytes = time_suite("rde", 30, [function], populations=True, index=index)
        plain = seconds_of(partial(write_plainly, folder / "x", full_bytes - bare_bytes))
        (folder / "x").unlink()
        return [bare, full - bare, plain, full_bytes]

    table = []
    for function in (1, *range(3, 31)):
        time_suite("rde", 30, [function])  # builds the function, which only a first run does
        table.append([one_function(function, index) for index in range(7)])
    bare, extra, plain_write, size = np.median(table, axis=1).mean(axis=0)
    print(f"a run takes {bare * 1e3:.1f} ms, and populations add {extra / bare:.0%} to that")
    print(f"that is {extra / plain_write:.1f}x a plain write's {plain_write * 1e3:.1f} ms")
    print(f"a run's file has {size / 1e6:.1f} MB")


def measure_job(folder: Path, max_evals: int, populations: str) -> tuple[float, float]:
    """Return the runs' own seconds and the peak memory, on every third function."""
    functions = ",".join(map(str, range(3, 31, 3)))
    options = ["--functions", functions, "--runs", 1, "--max-evals", max_evals]
    with tempfile.TemporaryDirectory(dir=folder) as out:
        usage = usage_of([*HARNESS, *options, "--populations", populations, "--out", out])
        return sum(run.provenance["seconds"] for run in open_results(out)), usage.megabytes


def growth_with_budget(folder: Path) -> None:
    for populations in ("none", "all"):
        rounds = [
            [measure_job(folder, n, populations) for n in (300_000, 3_000_000)] for _ in range(3)
        ]
        (short, small), (long, large) = np.median(rounds, axis=0)
        print(
            f"ten times the budget, populations {populations}: {long / short:.1f}x the time; "
            f"{small:.0f} MB, then {large:.0f} MB of memory"
        )


if __name__ == "__main__":
    announce(one_core=True)
    with tempfile.TemporaryDirectory() as name:
        cost_of_populations(Path(name))
        growth_with_budget(Path(name))
