"""Refuse a matrix whose rows or columns have names, and so are neither runs nor checkpoints."""

import re
from collections.abc import Sequence

from analysis.exchange.importing.grids.grid import Cell, Grid, quote
from analysis.exchange.importing.grids.headings import is_aggregate, leading_function_number, role
from analysis.exchange.importing.layouts.block import Block, is_axis
from rde_mpi.errors import InputError

_NOT_OF_A_MATRIX = ("algorithm", "function", "problem", "instance", "dim")
_ADVICE = {
    "columns": "if they are functions, head them F1, F2, …; if runs, Run 1, Run 2, …; "
    "or if each row is a run, read one column at a time, like --columns _,error,_",
    "rows": "add a header, like function,run 1,run 2 or algorithm,mean,sd, or give --columns; "
    "if they are runs, label them Run 1, Run 2, …",
}


def refuse_names(grid: Grid, block: Block) -> None:
    """Runs and checkpoints are labelled in the same words throughout: only a number changes."""
    top = grid.texts(block.rows[0].cells)
    # Split at spaces, headings like `F1: Bent Cigar` are too many words to pass for a header.
    above = [row for row in grid.rows if row.line < block.rows[0].line]
    if above and len(_functions(grid.texts(above[-1].cells))) > 2:
        top = grid.texts(above[-1].cells)
    left = grid.texts(row.cells[0] for row in block.rows)
    for side, labels in (("columns", top), ("rows", left)):
        if len(functions := _functions(labels)) > 1:
            raise _named(side, functions)
    for side in ("columns", "rows"):
        for labels in _labels(grid, block, side):
            # The ends may be called "initial" and "final".
            inner = labels[1:-1] if len(labels) > 4 else labels
            stem = re.sub(r"\d+", " ", labels[0])
            is_key = len(set(labels)) > 1 and role(stem) in _NOT_OF_A_MATRIX
            if is_key or len(set(map(_wording, inner))) > 1:
                raise _named(side, labels)


def refuse_settings(grid: Grid, block: Block, runs_in: str) -> None:
    """Runs are counted one by one, unlike the settings in `NP=50` and `NP=100`."""
    for labels in _labels(grid, block, runs_in):
        digits = (re.findall("[0-9]{1,18}", label) for label in labels)
        numbers = {int(found[-1]) for found in digits if found}
        has_gaps = numbers and max(numbers) - min(numbers) >= len(numbers)
        if has_gaps and not {"run", "seed"} & set(map(role, _wording(labels[0]))):
            raise _named(runs_in, labels)


def _labels(grid: Grid, block: Block, side: str) -> list[list[str]]:
    """Return each line of text that gives all of the columns, or all of the rows, a label."""
    cells: list[Sequence[Cell]] = [row.cells for row in block.rows]
    across = list(zip(*cells, strict=True))
    lines, crossing = (cells, across) if side == "columns" else (across, cells)
    first = grid.numbers(crossing[0])
    has_corner = not first or (len(first) > 2 and is_axis(first))
    found = []
    for line in lines:
        own = line[1:] if has_corner else line
        texts = grid.texts(own)
        if len(texts) == len(own):
            found.append([text for text in texts if not _is_beside_the_errors(text)])
    return [labels for labels in found if labels]


def _is_beside_the_errors(label: str) -> bool:
    return is_aggregate(label) or role(label) in ("evals", "percent", "generation", "run", "seed")


def _functions(labels: list[str]) -> list[str]:
    """Return a label for each function that they name."""
    by_number = {leading_function_number(label): label for label in labels}
    return [label for number, label in by_number.items() if number is not None]


def _wording(label: str) -> tuple[str, ...]:
    """Return the words of a label. A lone letter belongs to its number, as in `1e3` or `5k`."""
    return tuple(re.findall(r"[^\W\d_]{2,}", label.casefold()))


def _named(side: str, labels: list[str]) -> InputError:
    examples = " and ".join(map(quote, list(dict.fromkeys(labels))[:2]))
    return InputError(
        f"its {side} have names, like {examples}, so they are not read as runs or checkpoints; "
        f"{_ADVICE[side]}"
    )
