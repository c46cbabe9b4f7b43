"""Recognise which layout a grid has."""

from analysis.importing.block import find_block
from analysis.importing.grid import Grid
from analysis.importing.headings import run_number
from analysis.importing.long_table import read_long_table, read_wide_table
from analysis.importing.matrix import read_matrix
from analysis.importing.options import Options
from analysis.importing.reading import Reading, name_lines
from analysis.importing.summary_table import bare_summary, read_summary, split_spreads
from analysis.importing.table import Table, find_table
from rde_mpi.errors import InputError


def read_layout(grid: Grid, options: Options) -> Reading:
    split = split_spreads(grid, options)
    table = find_table(split, options)
    if table is None and split is not grid:
        raise InputError("it has cells like mean ± SD; name them, like --columns function,mean,sd")
    if table is None:
        block = find_block(grid)
        table = None if options.runs_in or options.checkpoints else bare_summary(grid, block)
    if table is None:
        reading, skipped = read_matrix(grid, block, options), block.skipped
    else:
        reading, skipped = _read_table(table, options), table.skipped
    if split.decimal == "comma":
        reading.layout += "; decimal commas"
    if skipped:
        reading.layout += f"; skipped as titles or footers: {name_lines(skipped)}"
    return reading


def _read_table(table: Table, options: Options) -> Reading:
    if sum(run_number(heading) is not None for heading in table.headings) > 1:
        return read_wide_table(table)
    has_mean = bool({"mean", "error mean", "value mean"} & set(table.roles))
    if has_mean and "run" not in table.roles:
        return read_summary(table, options)
    if {"worst", "median", "sd"} & set(table.roles) and "run" not in table.roles:
        raise InputError("it is a summary without a mean; if it has one, name it with --columns")
    return read_long_table(table, options)
