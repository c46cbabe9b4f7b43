"""Grids for a terminal."""

import textwrap
import unicodedata

from analysis.tables.grid import Grid
from rde_mpi.console import printable

_GAP = "  "


def to_text(grid: Grid) -> str:
    # Marks get room of their own, so that the digits of a column line up.
    room = [
        max((len(row[i].mark) for row in grid.body), default=0) for i in range(len(grid.header))
    ]
    header = [printable(text) + " " * n for text, n in zip(grid.header, room, strict=True)]
    body = [
        [printable(cell.text) + cell.mark.ljust(n) for cell, n in zip(row, room, strict=True)]
        for row in grid.body
    ]
    widths = [max(map(_width, column)) for column in zip(header, *body, strict=True)]
    names = [printable(name) for name, _ in grid.groups]
    footer = [list(map(printable, row)) for row in grid.footer]
    spans = []
    for columns, *texts in zip(grid.spans, names, *footer, strict=True):
        available = sum(widths[i] for i in columns) + len(_GAP) * (len(columns) - 1)
        spans.append(max(available, *map(_width, texts)))
        widths[columns[0]] += spans[-1] - available

    rule = _line(["-" * width for width in spans or widths], spans or widths, 0)
    lines = [printable(grid.title), ""]
    if names:
        lines.append(_line(names, spans, len(names)))
    lines += [_line(header, widths, grid.n_left), rule]
    lines += [_line(row, widths, grid.n_left) for row in body]
    if footer:
        lines += [rule, *(_line(row, spans, 1) for row in footer)]
    if grid.notes:
        lines += ["", *(textwrap.fill(printable(note), 100) for note in grid.notes)]
    return "\n".join(lines)


def _line(texts: list[str], widths: list[int], n_left: int) -> str:
    padded = []
    for i, (text, width) in enumerate(zip(texts, widths, strict=True)):
        padding = " " * (width - _width(text))
        padded.append(text + padding if i < n_left else padding + text)
    return _GAP.join(padded).rstrip()


def _width(text: str) -> int:
    return sum(
        0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1
        for c in text
    )
