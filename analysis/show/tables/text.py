"""Grids for a terminal."""

import textwrap
import unicodedata

from analysis.show.tables.grid import Grid
from rde_mpi.console import printable

_GAP = "  "
_PROSE_WIDTH = 100


def to_text(grid: Grid, width: int | None = None) -> str:
    """With a `width`, columns that do not fit continue below."""
    folds = grid.folds(lambda fold: width is None or max(map(_width, _lines(fold))) <= width)
    title = printable(grid.title)
    parts = [textwrap.fill(title, width) if width else title]
    parts += ["\n".join(_lines(fold)) for fold in folds]
    if grid.notes:
        prose = min(width or _PROSE_WIDTH, _PROSE_WIDTH)
        parts.append("\n".join(textwrap.fill(printable(note), prose) for note in grid.notes))
    return "\n\n".join(parts)


def _lines(grid: Grid) -> list[str]:
    room = list(map(len, grid.marks))
    header = [printable(text) + " " * n for text, n in zip(grid.header, room, strict=True)]
    body = [
        [printable(cell.text) + cell.mark.ljust(n) for cell, n in zip(row, room, strict=True)]
        for row in grid.body
    ]
    widths = [max(map(_width, column)) for column in zip(header, *body, strict=True)]
    headings = [(printable(name), span) for name, span in grid.headings]
    footer = [list(map(printable, row)) for row in grid.footer]

    def across(span: range) -> int:
        return sum(widths[i] for i in span) + len(_GAP) * (len(span) - 1)

    totals = [pair for row in footer for pair in zip(row, grid.spans, strict=True)]
    for text, span in [*totals, *headings]:
        widths[span[0]] += max(0, _width(text) - across(span))

    blocks = [across(span) for _, span in headings] or widths
    rule = _line(["-" * width for width in blocks], blocks, 0)
    names = [name for name, _ in headings]
    lines = [_line(names, blocks, len(names))] if any(names) else []
    lines += [_line(header, widths, grid.n_left), rule]
    lines += [_line(row, widths, grid.n_left) for row in body]
    if footer:
        lines += [rule, *(_line(row, list(map(across, grid.spans)), 1) for row in footer)]
    return lines


def _line(texts: list[str], widths: list[int], n_left: int) -> str:
    padded = []
    for i, (text, width) in enumerate(zip(texts, widths, strict=True)):
        padding = " " * (width - _width(text))
        padded.append(text + padding if i < n_left else padding + text)
    return _GAP.join(padded).rstrip()


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1
        for c in text
    )
