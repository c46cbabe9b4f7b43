"""`import` on the command line."""

import argparse
from dataclasses import fields

from analysis.exchange.importing import import_results
from analysis.exchange.importing.options import CHOICES, Options, flag

_WHAT = {
    "algorithm": ("NAME", "the name to store; in a table of several, the one to take"),
    "names": ("PATTERN", "what the files' names hold, like '{algorithm}{function}_{dim}'"),
    "function": ("K", "the official function number; in a table of several, the one to take"),
    "dim": ("D", "the dimension; in a table of several, the one to take"),
    "max_evals": ("N", "the budget (default: what the file says, or else the suite's)"),
    "numbering": (None, "the files count functions 1-30 (cec2017) or 1-29 (cec2024)"),
    "suite": ("NAME", "cec2014, cec2020, cec2020-2019, cec2022 or any other (default: cec2017)"),
    "functions": ("1,3-30", "take only these, by official number"),
}
_HOW = {
    "values": (None, "raw values have the optimum subtracted on import"),
    "runs_in": (None, "which way round a matrix is"),
    "checkpoints": (None, "a matrix has equal steps or CEC2020's, or only its last is wanted"),
    "columns": ("A,B", "what a table's columns hold, like function,run,_,error; _ skips one"),
    "sheet": ("NAME", "read only this worksheet or MATLAB variable"),
    "decimal": (None, "the decimal mark"),
    "encoding": ("NAME", "the code page, like cp1252, of a file that is not Unicode"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="text, CSV, .xlsx or .mat files, folders, zips or globs",
    )
    parser.add_argument("--out", required=True, metavar="DIR", help="the result folder to add to")
    parser.add_argument(
        "--dry-run", action="store_true", help="say how the files are understood; store nothing"
    )
    for title, entries in (("what the files hold", _WHAT), ("how they are written", _HOW)):
        group = parser.add_argument_group(f"{title} (needed only if they do not say)")
        for name, (metavar, purpose) in entries.items():
            kind = int if name in ("function", "dim", "max_evals") else str
            group.add_argument(
                flag(name), type=kind, choices=CHOICES.get(name), metavar=metavar, help=purpose
            )


def run(args: argparse.Namespace) -> None:
    given = {option.name: getattr(args, option.name) for option in fields(Options)}
    import_results(*args.files, out=args.out, dry_run=args.dry_run, **given)
