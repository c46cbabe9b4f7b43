"""The layout of competition entries: checkpoints × runs for one function, either way round."""

import numpy as np

from analysis.exchange.importing.grids.grid import Grid
from analysis.exchange.importing.grids.limits import check_count
from analysis.exchange.importing.layouts.block import Block
from analysis.exchange.importing.layouts.matrix.axes import Axes, read_axes
from analysis.exchange.importing.layouts.matrix.checkpoints import (
    N_POWERS,
    find_checkpoints,
    has_checkpoints,
)
from analysis.exchange.importing.layouts.matrix.labels import refuse_names, refuse_settings
from analysis.exchange.importing.layouts.reading import (
    Curve,
    Entry,
    Reading,
    empty_cells,
    rises,
    without_gaps,
)
from analysis.exchange.importing.options import Options
from rde_mpi.console import count
from rde_mpi.errors import InputError
from rde_mpi.store import Floats

_MAX_RUNS = 10_000  # each becomes a file
_MAX_SIDE = 1_100_000  # room for every evaluation of CEC2017's largest budget
_ROWS_WITH_INITIAL = 1001


def read_matrix(grid: Grid, block: Block, options: Options) -> Reading:
    check_count(max(len(block.rows), len(block.rows[0].cells)), _MAX_SIDE, "checkpoints or runs")
    refuse_names(grid, block)
    axes = _choose_axes(grid, block, options)
    if not axes.names_runs:
        refuse_settings(grid, block, axes.runs_in)
    at, unit = find_checkpoints(axes, options)
    values = _from_first_evaluation(axes.values)[-len(at) :]
    if values.shape[1] > _MAX_RUNS:
        raise InputError(
            f"it would hold {values.shape[1]:,} runs of one function, over the limit of "
            f"{_MAX_RUNS:,}; if these are checkpoints, give --runs-in and --checkpoints"
        )
    curves = []
    for j, run in enumerate(values.T):
        n_evals = None if axes.counts is None else int(axes.counts[j])
        initial = float(axes.values[0, j]) if at[0] == 0 and len(at) == _ROWS_WITH_INITIAL else None
        curves.append(without_gaps(Curve(run, at, unit, n_evals, initial)))
    warnings = empty_cells(axes.lines[np.isnan(axes.values)].tolist(), curves.count(None))
    layout = f"{count(len(at), 'checkpoint')} × {count(len(curves), 'run')}"
    if unit == "power":
        layout += ", at logarithmic steps"
    if axes.runs_in == "rows":
        layout += ", a run in each row"
    if axes.counts is not None:
        layout += ", then an evaluation count that is not an error"
    if axes.has_derived:
        layout += ", without its means or other statistics"
    entry = Entry(curves=[curve for curve in curves if curve])
    return Reading(layout=layout, entries=[entry], warnings=warnings)


def _choose_axes(grid: Grid, block: Block, options: Options) -> Axes:
    """Take the way round in which the checkpoints are known and no run's error rises."""
    if options.runs_in:
        return read_axes(grid, block, options.runs_in, options.suite)
    ways, failures = [], []
    for runs_in in ("columns", "rows"):
        try:
            ways.append(read_axes(grid, block, runs_in, options.suite))
        except InputError as error:
            failures.append(error)
    ways = [way for way in ways if way.names_runs] or ways
    falling = [
        way for way in ways if way.names_runs or not rises(_from_first_evaluation(way.values))
    ]
    fitting = [way for way in falling if has_checkpoints(way, options)]
    # A single row has nothing to rise above: if it falls throughout, it is one run.
    fitting = [way for way in fitting if not _is_one_run_sideways(way)]
    if len(fitting) == 1 or (fitting and np.array_equal(fitting[0].values, fitting[1].values)):
        return fitting[0]
    if failures:
        raise failures[0]
    size = " × ".join(map(str, ways[0].values.shape))
    remedy = "--runs-in columns or --runs-in rows"
    if fitting:
        raise InputError(f"its {size} numbers can be read either way round; give {remedy}")
    if falling:  # `find_checkpoints` says what is missing
        return max(falling, key=lambda way: (len(way.values) == N_POWERS, len(way.values)))
    raise InputError(
        f"its {size} numbers rise along rows and along columns, so neither holds best-so-far "
        f"errors; if they are runs all the same, give {remedy}; else name them with --columns"
    )


def _from_first_evaluation(values: Floats) -> Floats:
    """Row 0 of 1001 is the best of a population that may outlast the next checkpoint."""
    if len(values) != _ROWS_WITH_INITIAL:
        return values
    return np.vstack([np.where(values[0] < values[1], values[1], values[0]), values[1:]])


def _is_one_run_sideways(axes: Axes) -> bool:
    (row, *others) = axes.values
    return not (others or axes.names_runs or len(row) < 10 or rises(row) or row[0] == row[-1])
