"""Tables of statistics, a row for each function, whose runs were not published."""

import math

from analysis.exchange.importing.grids.grid import Grid, Row
from analysis.exchange.importing.grids.headings import STATISTICS, function_number
from analysis.exchange.importing.layouts.block import Block, is_axis
from analysis.exchange.importing.layouts.reading import PRINTED_PRECISION, Reading, empty_cells
from analysis.exchange.importing.layouts.tables.table import Table, named_table
from analysis.exchange.importing.options import Options
from rde_mpi.errors import InputError
from rde_mpi.problems import ERROR_FLOOR, SUITES


def read_summary(table: Table, options: Options) -> Reading:
    _number_the_rows(table, options)
    means = ["error mean", "mean", "value mean"]
    mean = table.find(*(means[::-1] if options.values == "raw" else means))
    kind = "" if mean is None else (table.roles[mean] or "").removesuffix("mean")
    columns = {s: table.find(kind + s, s, f"value {s}", f"error {s}") for s in STATISTICS}
    runs = table.find("runs")
    groups = table.single_rows()
    empty: list[int] = []
    for entry, row in groups:
        found = {name: table.number(row, j) for name, j in columns.items() if j is not None}
        empty += [row.line for value in found.values() if math.isnan(value)]
        # The SD of raw values is that of errors; the other statistics differ by the optimum.
        for name in {"best", "worst", "median"} & set(found):
            found[name] += _shift(table, row, kind, table.roles[columns[name] or 0] or "")
        if not math.isnan(found["mean"]):
            entry.statistics = _checked(found, row)
            entry.values = {"error ": "error", "value ": "unsure"}.get(kind)
        if entry.statistics and runs is not None and table.grid.numbers([row.cells[runs]]):
            entry.statistics["runs"] = table.whole(row, runs)
    entries = [entry for entry, _ in groups]
    return Reading(
        layout=f"a summary without runs: {table.describe()}",
        entries=entries,
        warnings=empty_cells(empty, sum(not entry.statistics for entry in entries), "row"),
    )


def bare_summary(grid: Grid, block: Block, options: Options) -> Table | None:
    """Recognise the table of the CEC reports without its header."""
    rows = block.rows
    if not _whole_suite(len(rows), options) or len(rows[0].cells) not in (5, 6):
        return None
    labels = [row.cells[0] for row in rows]
    is_labelled = len(rows[0].cells) == 6
    if is_labelled and not (all(map(function_number, labels)) or is_axis(grid.numbers(labels))):
        return None
    # Runs rise along a row about half of the time; here the worst never falls below the best.
    pairs = [grid.numbers(row.cells[-5:-3]) for row in rows]
    if not all(best <= worst for best, worst in (pair for pair in pairs if len(pair) == 2)):
        return None
    names = ["function", *STATISTICS] if is_labelled else [*STATISTICS]
    table = named_table(Grid(rows, grid.decimal), names)
    table.skipped += block.skipped
    return table


def _whole_suite(n_rows: int, options: Options) -> list[int] | None:
    """Return the suite's functions, with or without a withdrawn one, if they are so many."""
    suite = SUITES.get(options.suite or "", SUITES["cec2017"])
    kept = [k for k in suite.functions if k not in suite.withdrawn]
    if n_rows == len(suite.functions):
        return [*suite.functions]
    return kept if n_rows == len(kept) else None


def _number_the_rows(table: Table, options: Options) -> None:
    """Give a table of the whole suite, in order, the function column that it lacks."""
    functions = _whole_suite(len(table.rows), options)
    if table.has("function", "problem", "algorithm") or not functions:
        return
    width = len(table.headings)
    table.headings = [*table.headings, f"{len(table.rows)} rows in order"]
    table.roles = [*table.roles, "function"]
    table.rows = [
        Row(row.line, [*row.cells[:width], float(function)])
        for row, function in zip(table.rows, functions, strict=True)
    ]


def _shift(table: Table, row: Row, kind: str, heading: str) -> float:
    """Return what turns a statistic of raw values into one of errors, or the reverse."""
    own = heading.rpartition(" ")[0]
    if not own or not kind or own == kind.strip():
        return 0.0
    wanted, given = table.find(f"{kind}mean"), table.find(f"{own} mean")
    if wanted is None or given is None:
        return math.nan
    shift = table.number(row, wanted) - table.number(row, given)
    # Optima are round numbers, which subtraction blurs.
    return round(shift, 6)


def _checked(found: dict[str, float], row: Row) -> dict[str, float]:
    """Refuse statistics that no runs can have, which means that columns were mistaken."""
    best, worst = found.get("best", -math.inf), found.get("worst", math.inf)
    blur = PRINTED_PRECISION * abs(worst)
    for name, value in found.items():
        slack = PRINTED_PRECISION * abs(value) + ERROR_FLOOR
        low, high = (0, worst - best + blur) if name == "sd" else (best, worst)
        if value < low - slack or value > high + slack:
            stated = ", ".join(f"{name} {value:g}" for name, value in found.items())
            raise InputError(
                f"line {row.line} would mean {stated}, which no runs can give; "
                "correct it, or give the order of the columns, like --columns mean,sd,best,worst"
            )
    return found
