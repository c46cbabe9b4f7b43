"""Tables of runs: a row for each run, a row for each checkpoint, or a column for each run."""

import math
import unicodedata
from itertools import combinations

import numpy as np

from analysis.exchange.importing.grids.grid import Row, as_text, quote
from analysis.exchange.importing.grids.headings import run_number
from analysis.exchange.importing.layouts.reading import (
    Curve,
    Entry,
    Reading,
    empty_cells,
    without_gaps,
)
from analysis.exchange.importing.layouts.tables.table import Table, repeated
from analysis.exchange.importing.options import LARGEST_COUNT, Options
from rde_mpi.console import count
from rde_mpi.errors import InputError

_ERRORS = ("error", "error best")
_VALUES = ("value", "value best", "best")


def read_long_table(table: Table, options: Options) -> Reading:
    groups = table.groups()
    _refuse_misspelt_names(table, groups)
    empty: list[int] = []
    n_dropped = 0
    for entry, rows in groups:
        column = _result_column(table, entry, rows, options)
        empty += [row.line for row in rows if math.isnan(table.number(row, column))]
        curves = [without_gaps(_curve(table, run, column)) for run in _split_runs(table, rows)]
        entry.curves = [curve for curve in curves if curve]
        n_dropped += curves.count(None)
    entries = [entry for entry, _ in groups]
    warnings = empty_cells(empty, n_dropped)
    if n_dropped and not empty:
        warnings.append(f"{count(n_dropped, 'run')} left out for stopping short of 100%")
    return Reading(
        layout=f"a table of runs: {table.describe()}", entries=entries, warnings=warnings
    )


def read_wide_table(table: Table) -> Reading:
    """Read a row for each function, with final errors under `Run 1`, `Run 2` and so on."""
    numbered = {j: n for j, n in enumerate(map(run_number, table.headings)) if n is not None}
    table.used |= dict.fromkeys(numbered, "")
    groups = table.single_rows()
    empty: list[int] = []
    for entry, row in groups:
        finals = [table.number(row, j) for j in sorted(numbered, key=numbered.__getitem__)]
        empty += [row.line for final in finals if math.isnan(final)]
        entry.curves = [Curve(np.array([final])) for final in finals if not math.isnan(final)]
    return Reading(
        layout=f"a table with a column for each of {len(numbered)} runs: {table.describe()}",
        entries=[entry for entry, _ in groups],
        warnings=empty_cells(empty, len(empty)),
    )


def _result_column(table: Table, entry: Entry, rows: list[Row], options: Options) -> int:
    """Prefer errors, unless values are asked for or the problem has no known optimum."""
    roles = (*_VALUES, *_ERRORS) if options.values == "raw" else (*_ERRORS, *_VALUES)
    column = table.find(*roles)
    if column is None:
        raise InputError("it has no column of errors; name the columns with --columns")
    entry.values = "error" if table.roles[column] in _ERRORS else "unsure"
    has_none = entry.values == "error" and not table.grid.numbers(r.cells[column] for r in rows)
    may_take_values = has_none and (entry.suite or table.is_empty(column))
    if may_take_values and (values := table.find("value")) is not None:
        entry.values = "raw" if entry.suite else "unsure"
        return values
    return column


def _split_runs(table: Table, rows: list[Row]) -> list[list[Row]]:
    checkpoint = table.find("percent", "evals")
    if checkpoint is None and table.has("generation"):
        heading = quote(table.headings[table.roles.index("generation")])
        raise InputError(
            f"its column {heading} does not say how many evaluations were spent; with --columns, "
            "call it evals or percent if it does, or _ if each row is a finished run"
        )
    column = table.find("run", "seed")
    if column is None:
        return [[row] for row in rows] if checkpoint is None else _appended(table, rows, checkpoint)
    runs: dict[tuple[float, str], dict[float, Row]] = {}
    for row in rows:
        run = runs.setdefault(_run_key(table, row, column), {})
        at = 0.0 if checkpoint is None else _checkpoint(table, row, checkpoint)
        if run.setdefault(at, row) is not row:
            raise repeated(run[at], row)
    return [[run[at] for at in sorted(run)] for _, run in sorted(runs.items())]


def _run_key(table: Table, row: Row, column: int) -> tuple[float, str]:
    cell = row.cells[column]
    numbers = table.grid.numbers([cell])
    if numbers and abs(numbers[0]) < LARGEST_COUNT:
        return numbers[0], ""
    return run_number(cell) or 0, table.name(row, column)


def _checkpoint(table: Table, row: Row, column: int) -> float:
    if table.roles[column] == "evals":
        return table.whole(row, column, 0)
    percent = table.number(row, column)
    if not 0 <= percent <= 100:
        raise InputError(
            f"line {row.line} has {quote(row.cells[column])} in column "
            f"{quote(table.headings[column])}, which is no percentage of the budget; "
            "correct that cell, or call the column evals with --columns"
        )
    return percent


def _appended(table: Table, rows: list[Row], column: int) -> list[list[Row]]:
    """Split runs that follow one another without a number, where the checkpoints start again."""
    runs: list[dict[float, Row]] = []
    previous = math.inf
    for row in rows:
        at = _checkpoint(table, row, column)
        if at <= previous:
            runs.append({})
        runs[-1][at], previous = row, at
    longest = [*max(runs, key=len)]
    for run in runs:
        if [*run] != longest[: len(run)]:
            raise InputError(
                f"the run from line {next(iter(run.values())).line} has other checkpoints than the "
                "rest, so runs cannot be told apart; add a column named run, or if each row is a "
                f"finished run, skip {quote(table.headings[column])} with --columns"
            )
    return [[*run.values()] for run in runs]


def _curve(table: Table, run: list[Row], column: int) -> Curve:
    values = np.array([table.number(row, column) for row in run])
    checkpoint = table.find("percent", "evals")
    if checkpoint is None:
        return Curve(values)
    at = np.array([_checkpoint(table, row, checkpoint) for row in run], dtype=float)
    if table.roles[checkpoint] == "evals":
        return Curve(values, at, "evals", n_evals=int(at[-1]))
    if at[-1] < 100:
        values, at = np.append(values, np.nan), np.append(at, 100)
    return Curve(values, at / 100)


def _refuse_misspelt_names(table: Table, groups: list[tuple[Entry, list[Row]]]) -> None:
    """Refuse `PSO` and `pso.` where they share out the runs of what must be one algorithm."""
    column = table.find("run", "seed")
    alike: dict[tuple[object, ...], list[tuple[Entry, list[Row]]]] = {}
    for entry, rows in groups:
        folded = unicodedata.normalize("NFKC", entry.algorithm or "").casefold().rstrip(".")
        problem = entry.suite, entry.function, entry.instance, entry.dim, entry.max_evals
        alike.setdefault((folded, *problem), []).append((entry, rows))
    for spellings in alike.values():
        for (one, rows), (other, other_rows) in combinations(spellings, 2):
            if column is None:
                is_split = len(rows) != len(other_rows)
            else:
                ids = {as_text(row.cells[column]) for row in rows}
                is_split = not any(as_text(row.cells[column]) in ids for row in other_rows)
            if is_split:
                raise InputError(
                    f"{one.algorithm!r} (line {rows[0].line}) and {other.algorithm!r} (line "
                    f"{other_rows[0].line}) look like one algorithm; spell them alike, or apart"
                )
