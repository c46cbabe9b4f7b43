"""Store results that others published.

Each file passes through three stages, and nothing is written until all files are understood:

1. `grids`: bytes to grids of cells;
2. `layouts`: a grid to a reading, which is what the file itself says;
3. `records`: readings to stored runs, with the help of the files' names and the `options`.

`files` takes one file through the first two.
"""

import contextlib
import re
from collections.abc import Collection, Sequence
from pathlib import Path

from analysis.exchange.importing.files import read_file
from analysis.exchange.importing.grids.finding import Found, find_files
from analysis.exchange.importing.grids.grid import NoResults
from analysis.exchange.importing.layouts.reading import Reading
from analysis.exchange.importing.options import Options
from analysis.exchange.importing.records.conversion import Result, convert
from analysis.exchange.importing.records.description import describe
from analysis.exchange.importing.records.identity import identify, survey
from analysis.exchange.importing.records.storing import store, unstored
from rde_mpi.console import count, parse_numbers, printable, say
from rde_mpi.errors import InputError
from rde_mpi.store import PathArgument

__all__ = ["import_results"]

_MAX_NAMED = 10

Objection = tuple[Path | str, str]  # a file or one of its sheets, and the cause


def import_results(
    *files: PathArgument,
    out: PathArgument,
    algorithm: str | None = None,
    suite: str | None = None,
    function: int | None = None,
    functions: str | Collection[int] | None = None,
    dim: int | None = None,
    max_evals: int | None = None,
    numbering: str | None = None,
    values: str | None = None,
    runs_in: str | None = None,
    checkpoints: str | None = None,
    columns: str | Sequence[str] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    dry_run: bool = False,
    names: str | None = None,
) -> int:
    """Store the results in files, folders, zip archives or globs in the result folder `out`.

    Prints how each file was understood, and returns the number of runs and summary rows that are
    new to `out`. Raises `InputError`, having stored nothing, if any file is bad or ambiguous.
    The keywords are the options of `python -m analysis import`.
    """
    if isinstance(functions, str):
        functions = parse_numbers(functions, "--functions")
    options = Options(
        algorithm=algorithm,
        names=names,
        suite=suite,
        function=function,
        functions=functions,
        dim=dim,
        max_evals=max_evals,
        numbering=numbering,
        values=values,
        runs_in=runs_in,
        checkpoints=checkpoints,
        columns=columns.replace(",", " ").split() if isinstance(columns, str) else columns,
        sheet=sheet,
        decimal=decimal,
        encoding=encoding,
    )
    with contextlib.ExitStack() as cleanup:
        wanted, passed_over = find_files(files, names, cleanup)
        understood = _understand(wanted, options)
    for reading, results in understood:
        print(describe(reading, results), flush=True)
        for warning in reading.warnings:
            say(printable(f"note: {reading.source}: {warning}"))
    if passed_over:
        listed = ", ".join(path.name for path in passed_over[:_MAX_NAMED])
        say(printable(f"note: passed over {count(len(passed_over), 'other file')}: {listed}"))
    found = [result for _, results in understood for result in results]
    new = unstored(found, Path(out))
    if not dry_run:
        store(new, Path(out))
    n_runs = sum(len(result.runs) for result in new)
    n_rows = sum(result.aggregate is not None for result in new)
    amounts = [count(n, noun) for n, noun in ((n_runs, "run"), (n_rows, "summary row")) if n]
    verb = "would store" if dry_run else "stored"
    print(
        f"{verb} {' and '.join(amounts)} in {out}" if amounts else f"{out} holds all of it already"
    )
    return n_runs + n_rows


def _understand(files: list[Found], options: Options) -> list[tuple[Reading, list[Result]]]:
    """Read every file, so that one message can name all that need attention."""
    readings: list[Reading] = []
    failures: list[Objection] = []
    strays: list[Objection] = []
    for file in files:
        try:
            readings += read_file(file, options)
        except NoResults as error:
            strays.append((file.path, str(error)))
        except InputError as error:
            failures.append((file.path, str(error)))
    families = survey(readings, options)
    has_named = any(siblings.functions for siblings in families.values())
    understood = []
    for reading in readings:
        if has_named and _names_no_function(reading, options):
            strays.append((reading.source, "neither its name nor its content gives a function"))
            continue
        try:
            identify(reading, options, families)
            if reading.entries:
                understood.append((reading, convert(reading, options)))
        except InputError as error:
            failures.append((reading.source, str(error)))
    if failures or (strays and not readings):
        preface = ["nothing was imported, because of:"] if len(files) > 1 else []
        raise InputError("\n  ".join(preface + _by_cause(failures or strays)))
    if not understood:
        raise InputError("no result passes --functions; give official numbers that the files have")
    for source, cause in strays:
        say(printable(f"note: skipped {source}: {cause}"))
    return understood


def _by_cause(objections: list[Objection]) -> list[str]:
    sources: dict[str, list[str]] = {}
    for source, cause in objections:
        sources.setdefault(cause, []).append(str(source))
    lines = []
    for cause, own in sources.items():
        others = f" and {len(own) - 3:,} more" if len(own) > 3 else ""
        lines.append(printable(f"{', '.join(own[:3])}{others}: {cause}"))
    if len(lines) > _MAX_NAMED:
        return [*lines[:_MAX_NAMED], f"and {len(lines) - _MAX_NAMED:,} more"]
    return lines


def _names_no_function(reading: Reading, options: Options) -> bool:
    """Whether these are other numbers, like seeds or times, beside files named by function."""
    has_number = re.search("[0-9]", reading.path.stem + reading.part)
    return not (has_number or options.function or options.names or reading.entries[0].function)
