"""Options that several commands share."""

import argparse
from typing import Any

from analysis.load.problems import NUMBERINGS
from analysis.load.samples import USUAL_FLOOR
from analysis.show.tables.table import FORMATS
from rde_mpi.errors import InputError


def add_selection(parser: argparse.ArgumentParser) -> None:
    """Add PATH..., which becomes `args.paths`, and the three filters."""
    parser.add_argument(
        "paths",
        nargs="*",
        default=["results"],
        metavar="PATH",
        help="result folders or packed files (default: results)",
    )
    parser.add_argument(
        "--algorithm",
        nargs="+",
        action="extend",
        metavar="[NAME=]LABEL",
        help="only these algorithms, in this order; L-SHADE=lshade renames one",
    )
    parser.add_argument(
        "--functions", metavar="1,3-30", help="only these, by official number or by name"
    )
    parser.add_argument("--dim", metavar="10,30", help="only these dimensions")


def filters(args: argparse.Namespace) -> dict[str, Any]:
    """Return the filters, the numbering and the floor as keywords for a command's function."""
    return keywords(args, "algorithm", "functions", "dim", "numbering", "floor")


def keywords(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    """Return those of the named options that the command has."""
    return {name: getattr(args, name) for name in names if name in args}


def add_format(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--format",
        choices=FORMATS,
        default="text",
        help="CSV is tidy and at full precision (default: text)",
    )


def add_layout(parser: argparse.ArgumentParser, *, has_means: bool = True) -> None:
    """Add --format, and the options of `Table.render`."""
    add_format(parser)
    parser.add_argument("--caption", metavar="TEXT", help="in place of the table's title")
    parser.add_argument("--label", metavar="tab:NAME", help="for \\ref in LaTeX")
    if has_means:
        parser.add_argument("--mean-sd", action="store_true", help="write mean ± SD in one column")


def layout(args: argparse.Namespace) -> dict[str, Any]:
    """Return the keywords for `show`."""
    return keywords(args, "format", "caption", "label", "mean_sd")


def add_numbering(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--numbering",
        choices=NUMBERINGS,
        default=NUMBERINGS[0],
        help="show CEC2017's functions as 1,3-30 (the default) or 1-29; --functions and CSV "
        "keep the official numbers",
    )


def add_floor(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--floor",
        type=float,
        default=USUAL_FLOOR,
        metavar="1e-8",
        help="errors below this count as 0, and are rounded to it before they are ranked",
    )


def add_checkpoint(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--at",
        metavar="10%",
        help="use the best error after this share of the budget, or this number of evaluations",
    )


def add_alpha(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--alpha", type=float, default=0.05, help="the significance level (default: 0.05)"
    )


def check_alpha(alpha: float) -> None:
    if not 0 < alpha < 1:
        raise InputError(f"--alpha {alpha} is not between 0 and 1; the usual level is 0.05")


def add_comparison(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--baseline",
        metavar="LABEL",
        help="the algorithm that is tested against the others (default: the first)",
    )
    add_alpha(parser)
    parser.add_argument(
        "--holm", action="store_true", help="correct each pair's tests for the number of functions"
    )
