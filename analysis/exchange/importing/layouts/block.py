"""Cut a rectangle of numbers out of a grid, leaving its titles and footers behind."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from analysis.exchange.importing.grids.grid import Grid, Row, quote
from analysis.exchange.importing.grids.headings import is_aggregate, run_number
from rde_mpi.errors import InputError


@dataclass
class Block:
    rows: list[Row]  # of one length, labels and any header included
    skipped: list[int]  # lines


def find_block(grid: Grid) -> Block:
    shapes = [(len(grid.numbers(row.cells)), len(grid.texts(row.cells))) for row in grid.rows]
    frequency = Counter(shapes)
    n_numbers, n_labels = max(frequency, key=lambda shape: shape[0] * frequency[shape])

    def is_data(row: Row, numbers: int, texts: int) -> bool:
        # Only words make a title or a footer: a short row of bare numbers is a damaged row.
        if not texts:
            return numbers > 0
        if (numbers, texts) == (n_numbers, n_labels):
            return True
        is_stray = numbers <= n_numbers / 2 or texts - n_labels >= numbers
        return not is_stray and not is_aggregate(row.filled[0])

    data = [i for i, row in enumerate(grid.rows) if is_data(row, *shapes[i])]
    above, rows = grid.rows[: data[0]], grid.rows[data[0] : data[-1] + 1]
    for row, (numbers, texts) in zip(rows, shapes[data[0] :], strict=False):
        if texts and not numbers:
            raise InputError(
                f"line {row.line}, {quote(row.filled[0])}, interrupts the numbers; "
                "keep one table in a file, or name its columns with --columns"
            )
    width = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    header = _find_header(grid, above, width)
    if not header and len(rows[0].cells) == width - 1 and is_axis(grid.numbers(rows[0].cells)):
        header = rows.pop(0)
    rows = _rectangle(rows, width)
    if header:
        # R and pandas leave out the heading of the label column.
        cells = [""] * (width - len(header.cells)) + header.cells[:width]
        rows.insert(0, Row(header.line, cells))
    used = {row.line for row in rows}
    return Block(
        _without_empty_columns(rows), [row.line for row in grid.rows if row.line not in used]
    )


def is_axis(numbers: list[float]) -> bool:
    """Whether the numbers increase, as labels do and best-so-far errors cannot."""
    return len(numbers) > 1 and all(a < b for a, b in pairwise(numbers))


def is_count(numbers: list[float]) -> bool:
    """Whether the numbers are 0, 1, 2, … or 1, 2, 3, …"""
    return is_axis(numbers) and numbers in ([*range(len(numbers))], [*range(1, len(numbers) + 1)])


def _find_header(grid: Grid, above: list[Row], width: int) -> Row | None:
    fitting = [
        row
        for row in above
        if len(row.filled) > max(1, width / 2)
        and len(row.cells) >= width - 1
        and not any(cell != "" for cell in row.cells[width:])
        and len(grid.texts(row.cells)) > len(grid.numbers(row.cells))
    ]
    naming_runs = [row for row in fitting if any(run_number(c) is not None for c in row.cells)]
    return (naming_runs or fitting)[-1] if fitting else None


def _rectangle(rows: list[Row], width: int) -> list[Row]:
    """Make the rows equally long, where only separators at their ends differ."""
    ends = [max(i for i, cell in enumerate(row.cells, 1) if cell != "") for row in rows]
    usual = max((end for end in ends if end <= width), default=width)
    for row, end in zip(rows, ends, strict=True):
        if end > width or len(row.cells) < usual:
            raise InputError(
                f"line {row.line} has {end} cells where most have {usual}, so the file is cut "
                "short or a cell is missing or split; mend the line, writing NaN for an unknown"
            )
    return [Row(row.line, (row.cells + [""] * width)[:width]) for row in rows]


def _without_empty_columns(rows: list[Row]) -> list[Row]:
    """Drop margins, and the gaps that doubled separators leave in every row."""
    columns = zip(*(row.cells for row in rows), strict=True)
    filled = [i for i, column in enumerate(columns) if any(cell != "" for cell in column)]
    return [Row(row.line, [row.cells[i] for i in filled]) for row in rows]
