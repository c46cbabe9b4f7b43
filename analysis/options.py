"""Options that several commands share."""

import argparse
from typing import Any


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
        metavar="LABEL",
        help="only these algorithms, in this order",
    )
    parser.add_argument("--functions", metavar="1,3-30", help="only these, by official number")
    parser.add_argument("--dim", metavar="10,30", help="only these dimensions")


def filters(args: argparse.Namespace) -> dict[str, Any]:
    """Return the filters as keywords for `load_study` or a command's function."""
    return {"algorithm": args.algorithm, "functions": args.functions, "dim": args.dim}


def add_format(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--format",
        choices=("text", "csv", "markdown", "latex"),
        default="text",
        help="CSV is tidy and at full precision (default: text)",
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
