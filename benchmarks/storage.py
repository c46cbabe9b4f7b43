"""Measure what storing populations costs, and how time and memory grow with the budget."""

import os
import statistics
import tempfile
from functools import partial
from pathlib import Path

from common import HARNESS, announce, seconds_of, time_suite, usage_of

from rde_mpi import open_results

BLOCK = os.urandom(1 << 18)


def write_plainly(path: Path, n_bytes: float) -> None:
    with path.open("wb") as file:
        for _ in range(round(n_bytes / len(BLOCK))):
            file.write(BLOCK)


def cost_of_populations(folder: Path) -> None:
    rounds = []
    for index in range(7):
        bare, bare_bytes = time_suite("rde", 30, index=index)
        full, full_bytes = time_suite("rde", 30, populations=True, index=index)
        plain = []
        for _ in range(29):
            plain.append(seconds_of(partial(write_plainly, folder / "x", full_bytes - bare_bytes)))
            (folder / "x").unlink()
        rounds.append((bare, full - bare, statistics.mean(plain), full_bytes))
    bare, extra, plain_write, size = map(statistics.median, zip(*rounds, strict=True))
    print(f"a run takes {bare * 1e3:.1f} ms, and populations add {extra / bare:.0%} to that")
    print(f"that is {extra / plain_write:.1f}x a plain write's {plain_write * 1e3:.1f} ms")
    print(f"a run's file has {size / 1e6:.1f} MB")


def growth_with_budget(folder: Path) -> None:
    for populations in ("none", "all"):
        results = []
        for max_evals in (300_000, 3_000_000):
            out = folder / f"{populations}-{max_evals}"
            options = ["--runs", 1, "--max-evals", max_evals, "--populations", populations]
            usage = usage_of([*HARNESS, *options, "--out", out])
            seconds = sum(run.provenance["seconds"] for run in open_results(out))
            results.append((seconds, usage.megabytes))
        (short, small), (long, large) = results
        print(
            f"ten times the budget, populations {populations}: {long / short:.1f}x the time; "
            f"{small:.0f} MB, then {large:.0f} MB of memory"
        )


if __name__ == "__main__":
    announce(one_core=True)
    with tempfile.TemporaryDirectory() as name:
        cost_of_populations(Path(name))
        growth_with_budget(Path(name))
