"""`summary`: the CEC table of each algorithm."""

import argparse
import math

from analysis.commands import options
from analysis.load.filters import Functions, Numbers
from analysis.load.outcomes import Checkpoint, outcomes
from analysis.load.samples import USUAL_FLOOR
from analysis.load.study import Labels, load_study
from analysis.show.tables.errors import summarise
from analysis.show.tables.table import Table, show
from rde_mpi.errors import InputError
from rde_mpi.store import Source


def summary(
    *paths: Source,
    algorithm: Labels = None,
    functions: Functions = None,
    dim: Numbers = None,
    at: Checkpoint = None,
    target: float | None = None,
    numbering: str = "cec2017",
    floor: float = USUAL_FLOOR,
) -> Table:
    """Give the mean, SD, median, best and worst error of each algorithm on each function.

    `at`, like "10%", takes the errors at an earlier checkpoint. `target`, like 1e-8, adds the share
    of runs that reach that error and their expected running time, in evaluations.
    """
    if target is not None and not math.isfinite(target):
        raise InputError(f"--target {target} is not finite; give an error, like 1e-8")
    study = load_study(
        paths, algorithm=algorithm, functions=functions, dim=dim, numbering=numbering, floor=floor
    )
    rows, grids = [], []
    for part in study.by_setting().values():
        found = outcomes(part, at)
        for label in dict.fromkeys(label for label, _ in found.of):
            own_rows, grid = summarise(part, found, label, target)
            rows += own_rows
            grids.append(grid)
    return Table(rows, grids, study.caveats)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_selection(parser)
    options.add_checkpoint(parser)
    parser.add_argument(
        "--target",
        type=float,
        metavar="1e-8",
        help="add the success rate and expected running time for reaching this error",
    )
    options.add_numbering(parser)
    options.add_floor(parser)
    options.add_layout(parser)


def run(args: argparse.Namespace) -> None:
    table = summary(*args.paths, **options.filters(args), at=args.at, target=args.target)
    show(table, **options.layout(args))
