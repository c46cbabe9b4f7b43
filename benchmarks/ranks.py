"""Time the paper's job, without populations, on 1, 2 and 51 ranks that share two cores."""

import argparse
import os
import statistics
import sys
import tempfile
from pathlib import Path

from common import HARNESS, announce, usage_of

MPIRUN = Path(sys.executable).with_name("mpirun")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    repeats = parser.parse_args().repeats
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    announce(one_core=False)
    times: dict[int, list[float]] = {1: [], 2: [], 51: []}
    for _ in range(repeats):
        for ranks, seconds in times.items():
            with tempfile.TemporaryDirectory() as out:
                job = [*HARNESS, "--runs", 51, "--populations", "none", "--out", out]
                usage = usage_of([MPIRUN, "-n", ranks, *job])
            seconds.append(usage.seconds)
            print(f"{ranks} ranks: {usage.seconds:.1f} s, {usage.megabytes:.0f} MB", flush=True)
    one, two, many = map(statistics.median, times.values())
    print(f"2 ranks are {one / two:.2f}x as fast as 1; 51 take {many / two:.2f}x the time of 2")


if __name__ == "__main__":
    main()
