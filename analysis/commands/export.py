"""`export` on the command line."""

import argparse
import os

from analysis.commands import options
from analysis.exchange.exporting import FORMATS, export
from rde_mpi.console import count


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_selection(parser)
    parser.add_argument(
        "--format",
        choices=FORMATS,
        default="csv",
        help="a row for each run, each suite's own or one competition's submission files, "
        "or IOHprofiler data (default: csv)",
    )
    parser.add_argument(
        "--out",
        default="export",
        metavar="DIR",
        help="the folder to write to, or for csv a .csv file (default: export)",
    )
    parser.add_argument("--runs", type=int, metavar="N", help="only the first N runs of each")


def run(args: argparse.Namespace) -> None:
    written = export(
        *args.paths, out=args.out, format=args.format, runs=args.runs, **options.filters(args)
    )
    print(f"wrote {count(len(written), 'file')}: {os.path.commonpath(written)}")
