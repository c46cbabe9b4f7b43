"""`reproduce`: stored runs beside the published figures."""

import argparse

from analysis.commands import options
from analysis.judge.published import published_results
from analysis.load.filters import Functions, Numbers
from analysis.load.study import Labels, load_study
from analysis.show.tables.agreement import hold_against_published, overview
from analysis.show.tables.table import Table, show
from rde_mpi.errors import InputError
from rde_mpi.store import Source


def reproduce(
    *paths: Source,
    algorithm: Labels = None,
    functions: Functions = None,
    dim: Numbers = None,
    numbering: str = "cec2017",
) -> Table:
    """Say on which functions the stored runs agree with their algorithm's published results.

    Only runs with default parameters on CEC2017, at D = 30 and with the full budget, qualify.
    """
    study = load_study(
        paths, algorithm=algorithm, functions=functions, dim=dim, numbering=numbering
    )
    rows, grids, skipped = hold_against_published(study, paper_numbers=True)
    if not rows:
        raise InputError(
            f"nothing to hold against published figures: {'; '.join(skipped)}. Run one of "
            f"{', '.join(published_results())} with the default parameters, --dim and --max-evals"
        )
    caveats = [f"Left out: {why}." for why in skipped] + study.caveats
    return Table(rows, [*grids, overview(study, rows)], caveats)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_selection(parser)
    options.add_numbering(parser)
    options.add_layout(parser)


def run(args: argparse.Namespace) -> None:
    show(reproduce(*args.paths, **options.filters(args)), **options.layout(args))
