"""Tables with a column for each function, and a row for each run, checkpoint or statistic."""

import numpy as np

from analysis.exchange.importing.grids.grid import Cell, Grid, Row, quote
from analysis.exchange.importing.grids.headings import (
    STATISTICS,
    function_number,
    is_aggregate,
    role,
    run_number,
)
from analysis.exchange.importing.layouts.block import is_count
from analysis.exchange.importing.layouts.reading import Reading, rises
from analysis.exchange.importing.layouts.tables.runs import read_long_table
from analysis.exchange.importing.layouts.tables.summary import read_summary
from analysis.exchange.importing.layouts.tables.table import HEADER_ROWS, Table, misfit
from analysis.exchange.importing.options import Options
from rde_mpi.errors import InputError

_RESULTS = {"function", "problem", "error", "value"}
_FEWEST_FALLING = 6  # so many runs are hardly in order by chance


def find_function_columns(grid: Grid) -> Table | None:
    """Return the table under a header like `run,F1,F2`, if there is one."""
    first_rows = enumerate(grid.rows[:HEADER_ROWS])
    index = next((i for i, row in first_rows if len(_functions(row.cells)) > 1), None)
    if index is None:
        return None
    line, headings = grid.rows[index]
    words = {word for cell in headings for word in (role(cell) or "").split()}
    # An upper-left "Function" heads the row itself.
    if role(headings[0]) in _RESULTS:
        words -= {"function", "problem"}
    start = _functions(headings)[0]
    rows = [row for row in grid.rows[index + 1 :] if grid.numbers(row.cells[start:])]
    if grid.numbers(headings) or words & _RESULTS or not rows:
        return None
    # R leaves out the heading of its row names.
    if all(len(row.cells) == len(headings) + 1 and row.cells[-1] != "" for row in rows):
        headings = ["", *headings]
    roles = [None if role(h) in _RESULTS or is_aggregate(h) else role(h) for h in headings]
    used = {line, *(row.line for row in rows)}
    skipped = [row.line for row in grid.rows if row.line not in used]
    wide = Table(grid, headings, roles, [_fitted(row, headings) for row in rows], skipped)
    wide.ignore_empty_keys()
    return wide


def read_function_columns(wide: Table, options: Options) -> Reading:
    functions = _functions(wide.headings)
    named = [j for j, found in enumerate(wide.roles) if found]
    labels = [
        j
        for j, heading in enumerate(wide.headings)
        if j not in named and (j < functions[0] or heading == "")
    ]
    if len({function_number(wide.headings[j]) for j in functions}) < len(functions):
        raise InputError("it has several columns for one function; keep one, or one row for each")
    statistics = [(row, s) for row in wide.rows if (s := _statistic(row, functions[0]))]
    if len(statistics) == len(wide.rows):
        reading = read_summary(_pivoted(wide, statistics, named, functions), options)
    else:
        wide.skipped += [row.line for row, _ in statistics]
        wide.rows = [row for row in wide.rows if row.line not in wide.skipped]
        _check_rows_are_runs(wide, labels, functions)
        reading = _read_runs(wide, named, functions, options)
    reading.layout = f"a column for each of {len(functions)} functions, {reading.layout}"
    return reading


def _functions(headings: list[Cell]) -> list[int]:
    return [j for j, heading in enumerate(headings) if function_number(heading) is not None]


def _fitted(row: Row, headings: list[Cell]) -> Row:
    width = len(headings)
    n_needed = width - 1 if headings[-1] == "" else width
    if len(row.cells) < n_needed or any(cell != "" for cell in row.cells[width:]):
        raise misfit(row, width, "mend the line")
    return Row(row.line, [*row.cells, ""][:width])


def _statistic(row: Row, n_labels: int) -> str | None:
    labels = [cell for cell in row.cells[:n_labels] if is_aggregate(cell)]
    return (role(labels[-1]) or "total") if labels else None


def _pivoted(
    wide: Table, statistics: list[tuple[Row, str]], named: list[int], functions: list[int]
) -> Table:
    """Return a summary with a row for each function."""
    named = [j for j in named if not all(is_aggregate(row.cells[j]) for row in wide.rows)]
    kinds = [s for s in dict.fromkeys(s for _, s in statistics) if s.split()[-1] in STATISTICS]
    groups: dict[tuple[Cell, ...], dict[str, Row]] = {}
    for row, statistic in statistics:
        own = groups.setdefault(tuple(row.cells[j] for j in named), {})
        if own.setdefault(statistic, row) is not row:
            raise InputError(
                f"line {row.line} repeats the {statistic}; tell the rows apart in a column "
                "headed algorithm or dim, filled in on every line"
            )
    if not any(kind.endswith("mean") for kind in kinds):
        raise InputError("it is a summary without a mean; if it has one, label that row mean")
    rows = [
        Row(
            next(iter(own.values())).line,
            [*key, wide.headings[j], *(own[s].cells[j] if s in own else "" for s in kinds)],
        )
        for key, own in groups.items()
        for j in functions
    ]
    return _by_function(wide, named, kinds, rows)


def _by_function(wide: Table, named: list[int], results: list[str], rows: list[Row]) -> Table:
    """Head rows that hold the named columns of `wide`, then a function and its results."""
    added = ["function", *results]
    headings = [*(wide.headings[j] for j in named), *added]
    return Table(wide.grid, headings, [*(wide.roles[j] for j in named), *added], rows)


def _check_rows_are_runs(wide: Table, labels: list[int], functions: list[int]) -> None:
    remedy = "head a column run, algorithm, evals or milestone to say what the rows are"
    for j in labels:
        cells = [row.cells[j] for row in wide.rows]
        numbers = wide.grid.numbers(cells) or [run_number(cell) or 0 for cell in cells]
        if len(numbers) == len(cells) and is_count(numbers):
            continue
        if j > functions[0] and wide.grid.numbers(cells):
            raise InputError(f"column {j + 1} has no heading; name it, or remove it")
        if len(set(cells)) > 1:
            raise InputError(f"its rows have labels like {quote(cells[0])}; {remedy}")
    if not wide.has("run", "seed", "evals", "percent"):
        values = np.array([[wide.number(row, j) for j in functions] for row in wide.rows])
        if len(values) >= _FEWEST_FALLING and not rises(values) and rises(values[::-1]):
            raise InputError(f"its errors fall from row to row, as within one run; {remedy}")


def _read_runs(wide: Table, named: list[int], functions: list[int], options: Options) -> Reading:
    for row in wide.rows:
        for j in functions:
            wide.number(row, j)  # names a bad cell by its own column
    rows = [
        Row(row.line, [*(row.cells[k] for k in named), wide.headings[j], row.cells[j]])
        for j in functions
        for row in wide.rows
    ]
    long = _by_function(wide, named, ["error"], rows)
    reading = read_long_table(long, options)
    # Without runs to tell apart, one figure for a function is a mean, as in TACO's tables.
    are_means = not wide.has("run", "seed") and all(len(e.curves) <= 1 for e in reading.entries)
    for entry in reading.entries:
        entry.values = None  # no heading says so
        if are_means and entry.curves:
            entry.statistics, entry.curves = {"mean": float(entry.curves[0].values[-1])}, []
    reading.layout = f"read as {'means, without runs' if are_means else 'runs'}: {long.describe()}"
    return reading
