"""Run optimizers on a benchmark suite, and store every run in HDF5. Under mpirun or srun the ranks
share the runs; otherwise this machine's cores do. Repeating a command resumes it."""

import argparse
import re
from pathlib import Path
from typing import Any

from rde_mpi import __version__
from rde_mpi.algorithms import parse_grid
from rde_mpi.console import COMMANDS_OF, say
from rde_mpi.experiment import ON_FAILURE, POPULATIONS, Request, Tally, plan_job
from rde_mpi.parallel import LAUNCHERS, Site
from rde_mpi.problems import ALIASES, SUITES


def whole_number(text: str) -> int:
    """Like `int`, but also takes 3e5."""
    match = re.fullmatch(r"([0-9]+(?:\.[0-9]+)?)[eE]\+?([0-9]{1,2})", text)
    if match and float(text).is_integer():
        return int(float(text))
    try:
        return int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number") from None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        f"Other commands, each with its own --help: {', '.join(COMMANDS_OF['rde-mpi'])}."
    )
    # Before Python 3.14, argparse would take -1e3 for an option.
    parser._negative_number_matcher = re.compile(r"-\.?[0-9]")  # type: ignore[attr-defined]
    parser.add_argument("--version", action="version", version=f"rde-mpi {__version__}")

    add = parser.add_argument_group("what to run").add_argument
    add(
        "--algorithm",
        nargs="+",
        action="extend",
        metavar="A",
        help="each [label=]name[:key=value,...]; a name is built in, file.py:function, "
        "file.cpp:function (also .c and .so) or file.m (rde)",
    )
    add(
        "--sweep",
        nargs="+",
        action="extend",
        default=[],
        metavar="KEY=1,2",
        help="run every combination of these parameters' values, each under its own label",
    )
    add("--suite", metavar="NAME", help=f"{', '.join(SUITES | ALIASES)} (cec2017)")
    add("--functions", metavar="1,3-30", help="official numbers, or names (the whole suite)")
    add("--instances", metavar="1-5", help="of bbob (1)")
    add("--dim", metavar="10,30", help="dimensions (30 for cec2017)")
    add(
        "--runs",
        type=whole_number,
        metavar="N",
        help="runs per function (one per rank, or the suite's)",
    )
    add("--max-evals", type=whole_number, metavar="N", help="budget of a run (10000*D for cec2017)")
    add("--seed", type=whole_number, default=0, metavar="S", help="(0)")

    add = parser.add_argument_group("your own problem, instead of a suite").add_argument
    add("--problem", nargs="+", action="append", metavar="FILE.py:FUNCTION", help="objectives")
    add("--bounds", type=float, nargs=2, metavar=("LOW", "HIGH"), help="of every coordinate")
    add("--optimum", type=float, metavar="VALUE", help="the best value, if it is known")
    add("--maximize", action="store_true", help="higher values are better")
    add("--vectorized", action="store_true", help="the objective takes (n, dim) batches")

    add = parser.add_argument_group("code that fails").add_argument
    add(
        "--on-failure",
        choices=ON_FAILURE,
        default="stop",
        help="stop the job, or count the evaluation or run as failed and go on (stop)",
    )
    add("--timeout", type=float, metavar="SECONDS", help="of one evaluation of your problem")

    add = parser.add_argument_group("storing and resuming").add_argument
    add("--out", type=Path, default=Path("results"), metavar="DIR", help="(results)")
    add(
        "--populations",
        choices=POPULATIONS,
        default="all",
        help="keep each generation's population for all runs, run 0 or none (all)",
    )
    add(
        "--redo",
        nargs="*",
        metavar="LABEL",
        help="start these labels afresh (those that changed), keeping the old runs as LABEL@1",
    )
    add("--keep", action="store_true", help="my edit changes no finished result: keep them all")
    add(
        "--inputs",
        nargs="+",
        action="extend",
        default=[],
        metavar="PATH",
        help="further files or folders that your code depends on, so that a change is noticed",
    )
    add("--dry-run", action="store_true", help="check and announce the job, but write nothing")
    add("--verify", action="store_true", help="read stored runs in full, and redo damaged ones")
    add("--mix-revisions", action="store_true", help="extend runs of an earlier revision")

    add = parser.add_argument_group("sharing the work").add_argument
    add("--workers", type=whole_number, metavar="N", help="without a launcher (the usable cores)")
    add("--shard", metavar="I/N", help="do one of N parts, as in a job array")
    add("--launcher", choices=LAUNCHERS, help="whether this is a rank of an MPI job (auto)")


def plan(options: argparse.Namespace, site: Site) -> Tally:
    settings: dict[str, Any] = vars(options) | {
        "algorithm": options.algorithm or ["rde"],
        "sweep": parse_grid(options.sweep),
    }
    del settings["launcher"]
    if options.problem:
        *ignored, settings["problem"] = options.problem
        if ignored:  # as scripts for earlier releases may rely on
            say("warning: only the last --problem counts; for several, write --problem A B")
    return plan_job(Request(**settings), site)
