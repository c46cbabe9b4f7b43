"""`timing`: where the time of the stored runs went."""

import argparse

from analysis.commands import options
from analysis.load.filters import Functions, Numbers
from analysis.load.study import Labels, load_study
from analysis.show.tables.table import Table, show
from analysis.show.tables.times import per_function, per_job, per_rank, timed
from rde_mpi.errors import InputError
from rde_mpi.store import Source


def timing(
    *paths: Source,
    algorithm: Labels = None,
    functions: Functions = None,
    dim: Numbers = None,
    numbering: str = "cec2017",
) -> Table:
    """Give the time and evaluations a second per function, rank and job, and parallel efficiency.

    A row's `scope` says which of the three it describes.
    """
    study = load_study(
        paths, algorithm=algorithm, functions=functions, dim=dim, numbering=numbering
    )
    if not timed(study.runs):
        raise InputError("these results were imported, so they hold no times; give your own runs")
    parts = [per_function(part) for part in study.by_setting().values() if timed(part.runs)]
    parts += [per_rank(study), per_job(study)]
    untimed = [a for a in study.algorithms if not any(timed(s.runs) for s in study.of(a))]
    caveats = study.caveats
    if untimed:
        caveats.append(f"Imported results hold no times: {', '.join(untimed)}.")
    return Table([row for rows, _ in parts for row in rows], [grid for _, grid in parts], caveats)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_selection(parser)
    options.add_numbering(parser)
    options.add_layout(parser, has_means=False)


def run(args: argparse.Namespace) -> None:
    show(timing(*args.paths, **options.filters(args)), **options.layout(args))
