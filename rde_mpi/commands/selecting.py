"""The options that pick stored runs."""

import argparse

from rde_mpi.console import say
from rde_mpi.errors import InputError
from rde_mpi.problems import function_numbers
from rde_mpi.store import Run, open_results

_FILTERS = {"functions": "function", "dim": "dim", "run": "index"}


def add_selection(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("paths", nargs="+", metavar="PATH", help="folders, packed files or single runs' files")
    add("--algorithm", nargs="+", metavar="LABEL", help="(all)")
    add("--functions", "--function", metavar="1,3-30", help="(all)")
    add("--dim", metavar="10,30", help="(all)")
    add("--run", metavar="0,5-9", help="the runs' numbers (all)")


def selected_runs(options: argparse.Namespace) -> list[Run]:
    wanted = {
        field: set(function_numbers(text, f"--{option}", by_name=field == "function"))
        for option, field in _FILTERS.items()
        if (text := getattr(options, option))
    }
    runs = [
        stored
        for stored in open_results(*options.paths, on_damage=lambda _, e: say(f"warning: {e}"))
        if all(getattr(stored, field) in numbers for field, numbers in wanted.items())
        and (not options.algorithm or stored.algorithm in options.algorithm)
    ]
    if not runs:
        raise InputError("no stored run matches; `python -m rde_mpi status` lists what there is")
    for label in set(options.algorithm or ()) - {stored.algorithm for stored in runs}:
        say(f"warning: none of the chosen runs is labelled {label!r}")
    return runs
