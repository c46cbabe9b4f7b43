"""The second stage: recognise which layout a grid has, and read it."""

from analysis.exchange.importing.grids.grid import Grid
from analysis.exchange.importing.grids.headings import run_number
from analysis.exchange.importing.layouts.block import find_block
from analysis.exchange.importing.layouts.matrix import read_matrix
from analysis.exchange.importing.layouts.reading import Reading, name_lines
from analysis.exchange.importing.layouts.tables.function_columns import (
    find_function_columns,
    read_function_columns,
)
from analysis.exchange.importing.layouts.tables.runs import read_long_table, read_wide_table
from analysis.exchange.importing.layouts.tables.summary import bare_summary, read_summary
from analysis.exchange.importing.layouts.tables.table import Table, find_table
from analysis.exchange.importing.options import Options
from rde_mpi.errors import InputError


def read_layout(grid: Grid, options: Options) -> Reading:
    reading, skipped = _read(grid, options)
    if grid.decimal == "comma":
        reading.layout += "; decimal commas"
    if skipped:
        reading.layout += f"; skipped as titles or footers: {name_lines(skipped)}"
    return reading


def holds_results(grid: Grid, options: Options) -> bool:
    """Whether it has a table's header, or else no more than two words for each number."""
    cells = [cell for row in grid.rows for cell in row.cells]
    n_numbers, n_words = len(grid.numbers(cells)), sum(len(t.split()) for t in grid.texts(cells))
    return n_words <= 2 * n_numbers or bool(
        find_function_columns(grid) or find_table(grid, options)
    )


def _read(grid: Grid, options: Options) -> tuple[Reading, list[int]]:
    """Return the reading, and the lines that it skipped."""
    if not (grid.has_spreads or options.columns) and (wide := find_function_columns(grid)):
        return read_function_columns(wide, options), wide.skipped
    if table := find_table(grid, options):
        return _read_table(table, options), table.skipped
    if grid.has_spreads:
        raise InputError("it has cells like mean ± SD; name them, like --columns function,mean,sd")
    block = find_block(grid)
    is_matrix = options.runs_in or options.checkpoints
    if not is_matrix and (table := bare_summary(grid, block, options)):
        return _read_table(table, options), table.skipped
    return read_matrix(grid, block, options), block.skipped


def _read_table(table: Table, options: Options) -> Reading:
    if sum(run_number(heading) is not None for heading in table.headings) > 1:
        return read_wide_table(table)
    if table.has("run"):
        return read_long_table(table, options)
    if table.has("mean", "error mean", "value mean"):
        return read_summary(table, options)
    if table.has("worst", "median", "sd"):
        raise InputError("it is a summary without a mean; if it has one, name it with --columns")
    return read_long_table(table, options)
