"""Time `summary` against a bare h5py script, and measure the report, on a large result folder.

python benchmarks/analysis_scale.py                  # 6 algorithms x 29 functions x 51 runs
python benchmarks/analysis_scale.py --results DIR    # reuse DIR, or generate it once
python benchmarks/analysis_scale.py --against DIR    # also time the report of a built checkout
"""

import argparse
import sys
import tempfile
from pathlib import Path

from common import Usage, usage_of

ALGORITHMS = ["rde", "rde-2024", "lshade", "jso", "lshade-rsp", "ilshade-rsp"]
BARE_SCRIPT = """
import pathlib, sys, h5py
errors = []
for path in pathlib.Path(sys.argv[1]).rglob("run-*.h5"):
    with h5py.File(path, "r") as file:
        errors.append(file.attrs["error"])
print(len(errors))
"""
OTHER_CHECKOUT = """
import runpy, sys
sys.path.insert(0, sys.argv.pop(1))
runpy.run_module("analysis", run_name="__main__")
"""


def measure(*arguments: object) -> Usage:
    return usage_of([sys.executable, *arguments])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--results", type=Path, metavar="DIR", help="generated if it is absent")
    parser.add_argument("--runs", default=51, type=int, help="when generating (default: 51)")
    parser.add_argument("--dim", default=30, type=int, help="when generating (default: 30)")
    parser.add_argument("--against", type=Path, metavar="DIR", help="release 0.1.0, built in place")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        results, report = args.results or Path(scratch, "results"), Path(scratch, "report")
        if not results.exists():
            job = ["--algorithm", *ALGORITHMS, "--runs", args.runs, "--dim", args.dim]
            measure("-m", "rde_mpi", *job, "--populations", "first", "--out", results)
        # In turns and the best of three, so that both find the files in the page cache.
        rounds = [
            (measure("-c", BARE_SCRIPT, results), measure("-m", "analysis", "summary", results))
            for _ in range(3)
        ]
        (bare, _), (summary, summary_memory) = map(min, zip(*rounds, strict=True))
        reports, released = [], []
        for _ in range(3):
            reports.append(measure("-m", "analysis", "report", results, "--out", report))
            if args.against:
                old = ["report", results, "--out", Path(scratch, "released")]
                released.append(measure("-c", OTHER_CHECKOUT, args.against, *old).seconds)
        seconds, memory = min(reports)
        size = (report / "report.html").stat().st_size / 1e6
        n_runs = sum(1 for _ in results.rglob("run-*.h5"))

    print(
        f"{n_runs:,} runs: bare h5py {bare:.2f} s, summary {summary:.2f} s, report {seconds:.1f} s"
    )
    figures = [
        ("summary time over bare h5py", summary / bare, 2.0),
        ("summary peak memory, MB", summary_memory, 500),
        ("report peak memory, MB", memory, 1000),
        ("report HTML, MB", size, 15),
    ]
    if released:
        print(f"release 0.1.0: report {min(released):.1f} s")
        figures.append(("report time over 0.1.0's", seconds / min(released), 0.5))
    for name, value, limit in figures:
        print(f"{name:28} {value:8.2f}  limit {limit:<5} {'ok' if value <= limit else 'MISSED'}")
    return any(value > limit for _, value, limit in figures)


if __name__ == "__main__":
    sys.exit(main())
