"""`best`: the best design that each algorithm found on each problem."""

import argparse

from analysis.commands import options
from analysis.load.filters import Functions, Numbers
from analysis.load.study import Labels, load_study
from analysis.show.tables.designs import best_designs
from analysis.show.tables.table import Table, show
from rde_mpi.errors import InputError
from rde_mpi.store import Source


def best(
    *paths: Source,
    algorithm: Labels = None,
    functions: Functions = None,
    dim: Numbers = None,
    numbering: str = "cec2017",
) -> Table:
    """Give each algorithm's best design on each problem, with its value and largest constraint.

    Every number has the digits that it takes to read back exactly. Where no run is feasible, the
    design is the one with the least violation.
    """
    study = load_study(
        paths, algorithm=algorithm, functions=functions, dim=dim, numbering=numbering
    )
    own = study.only(s for s in study.samples.values() if s.series.seed is not None)
    if not own.samples:
        raise InputError("these results were imported, so they hold no designs; give your own runs")
    caveats = study.caveats
    if imported := dict.fromkeys(key[0] for key in study.samples if key not in own.samples):
        caveats.append(f"Imported results hold no designs: {', '.join(imported)}.")
    parts = [best_designs(own.on(problem)) for problem in own.problems]
    return Table([row for rows, _ in parts for row in rows], [grid for _, grid in parts], caveats)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_selection(parser)
    options.add_numbering(parser)
    options.add_layout(parser, has_means=False)


def run(args: argparse.Namespace) -> None:
    show(best(*args.paths, **options.filters(args)), **options.layout(args))
