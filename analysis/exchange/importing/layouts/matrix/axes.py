"""Read a block one way round, checkpoints down and runs across, and part labels from errors."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.exchange.importing.grids.grid import Cell, Grid, as_text, quote
from analysis.exchange.importing.grids.headings import is_aggregate, role, run_number
from analysis.exchange.importing.layouts.block import Block, is_axis, is_count
from rde_mpi.errors import InputError
from rde_mpi.problems import ERROR_FLOOR
from rde_mpi.store import Floats

Cells = NDArray[Any]
_CEC2022_ROWS = 17
_NUMBER = re.compile(r"\d+(?:,\d{3}(?!\d))*(?:[.,]\d+)?(?:[eE][-+]?\d+)?")


@dataclass
class Axes:
    runs_in: str
    values: Floats  # checkpoints × runs
    lines: NDArray[np.int64]  # of each value
    names_runs: bool  # whether headings like "Run 1" confirm this way round
    labels: list[float] | None  # of the checkpoints
    counts: Floats | None  # the evaluations that each run spent
    has_derived: bool  # whether means or the like were left out


def read_axes(grid: Grid, block: Block, runs_in: str, suite: str | None) -> Axes:
    cells = np.array([row.cells for row in block.rows], dtype=object)
    lines = np.broadcast_to(np.array([[row.line] for row in block.rows]), cells.shape)
    if runs_in == "rows":
        cells, lines = cells.T, lines.T
    headers = [i for i, row in enumerate(cells) if _is_header(grid, row, i, len(cells))]
    derived = [i for i, row in enumerate(cells) if any(map(is_aggregate, grid.texts(row)))]
    rows = sorted({*range(len(cells))} - {*headers, *derived})
    headings = [[cell for cell in column if cell != ""] for column in cells[headers].T]
    numbered = {
        j: number
        for j, column in enumerate(headings)
        for number in map(run_number, column)
        if number is not None
    }
    names_runs = len(numbered) > len(headings) / 2
    candidates = [j for j, column in enumerate(headings) if not any(map(is_aggregate, column))]
    if names_runs:
        runs = sorted(numbered, key=numbered.__getitem__)
    else:
        runs = [j for j in candidates if not _is_label(grid, cells[rows, j], headings[j])]
    if not rows or not runs:
        raise InputError("it has no table of errors; name its columns with --columns")
    chosen = np.ix_(rows, runs)
    values, lines = _numbers(grid, cells[chosen], lines[chosen]), lines[chosen]
    counts = None
    if _ends_with_counts(values, suite):
        values, lines, rows, counts = values[:-1], lines[:-1], rows[:-1], values[-1]
    has_mean = not names_runs and _ends_with_mean(values)
    if has_mean:
        values, lines = values[:, :-1], lines[:, :-1]
        counts = None if counts is None else counts[:-1]
    beside = (_checkpoint_labels(grid, cells[rows, j]) for j in candidates if j not in runs)
    labels = next(filter(None, beside), None)
    has_derived = has_mean or len(candidates) < len(headings) or bool({*derived} - {*headers})
    return Axes(runs_in, values, lines, names_runs, labels, counts, has_derived)


def _is_header(grid: Grid, row: Cells, index: int, n_rows: int) -> bool:
    if grid.texts(row) and not grid.numbers(row):
        return True
    # Run numbers come first, or after a column that says "Run".
    return index < min(2, n_rows - 1) and is_count(grid.numbers(row))


def _is_label(grid: Grid, column: Cells, headings: list[Cell]) -> bool:
    numbers = grid.numbers(column)
    is_named = any(role(heading) in ("evals", "percent") for heading in headings)
    is_wordy = len(grid.texts(column)) > len(numbers)
    return is_named or is_wordy or (len(numbers) > 2 and is_axis(numbers))


def _numbers(grid: Grid, cells: Cells, lines: NDArray[np.int64]) -> Floats:
    numbers = list(map(grid.number, cells.flat))
    if None in numbers:
        at = numbers.index(None)
        raise InputError(
            f"line {lines.flat[at]} has {quote(cells.flat[at])} where a number belongs; "
            "correct or empty that cell"
        )
    return np.array(numbers).reshape(cells.shape)


def _ends_with_counts(values: Floats, suite: str | None) -> bool:
    """Whether the last row holds the evaluations that each run took, as CEC2022 introduced."""
    if len(values) < 2:
        return False
    before, last = values[-2:]
    are_whole = np.isfinite(last).all() and (last >= 1).all() and (last == last.round()).all()
    all_differ = bool((last != before).all())
    if len(values) == _CEC2022_ROWS and are_whole and (suite == "cec2022" or all_differ):
        return True
    if not (are_whole and (last >= 10).all()):
        return False
    if (last > before).mean() > 0.5:
        return True
    # Errors above the budget hide the rise, but unsolved runs all spend the same round number.
    unsolved = last[before > ERROR_FLOOR]
    is_budget = len(set(unsolved)) == 1 and unsolved[0] % 1000 == 0
    return bool(len(values) not in (14, 1000) and is_budget and all_differ)


def _ends_with_mean(values: Floats) -> bool:
    """Whether the last column, without a heading to say so, is the mean of the others."""
    if min(values.shape) < 4 or not np.isfinite(values).all():
        return False
    runs, last = values[:, :-1], values[:, -1]
    differ = np.ptp(runs, axis=1) > 0.1 * np.abs(last)
    return bool(differ.sum() > 3 and np.allclose(runs.mean(axis=1), last, rtol=1e-3))


def _checkpoint_labels(grid: Grid, column: Cells) -> list[float] | None:
    """Return the numbers in labels like `FEs = 1000`, unless they merely count the rows."""
    numbers = grid.numbers(column)
    if len(numbers) < len(column):
        found = [_NUMBER.findall(as_text(cell)) for cell in column]
        wordings = {"".join(_NUMBER.sub("", as_text(cell)).split()) for cell in column}
        if not all(found) or len(wordings) > 1:
            return None
        plain = (re.sub(r",(?=\d{3}(?!\d))", "", matches[-1]) for matches in found)
        numbers = [float(text.replace(",", ".")) for text in plain]
    is_usable = is_axis(numbers) and not is_count(numbers) and 0 <= numbers[0] < numbers[-1] < 2**53
    return numbers if is_usable else None
