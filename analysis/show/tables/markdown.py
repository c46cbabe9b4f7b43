"""Grids as GitHub's Markdown tables."""

import re

from analysis.show.tables.grid import Cell, Grid
from rde_mpi.console import printable

_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})


def to_markdown(grid: Grid) -> str:
    # Markdown has no spanning cells: a group's name and totals go in its first column.
    header = list(grid.header)
    footer = [[""] * len(header) for _ in grid.footer]
    for i, columns in enumerate(grid.spans):
        header[columns[0]] = f"{grid.groups[i][0]} {header[columns[0]]}".strip()
        for row, entries in zip(footer, grid.footer, strict=True):
            row[columns[0]] = entries[i]
    rows = [
        list(map(_escape, header)),
        [":--" if i < grid.n_left else "--:" for i in range(len(header))],
        *(list(map(_cell, row)) for row in grid.body),
        *(list(map(_escape, row)) for row in footer),
    ]
    table = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    return "\n\n".join([f"**{_escape(grid.title)}**", table, *map(_paragraph, grid.notes)])


def _cell(cell: Cell) -> str:
    text = _escape(cell.text)
    return (f"**{text}**" if cell.bold else text) + _escape(cell.mark)


def _paragraph(text: str) -> str:
    # These would start a list or a heading.
    return re.sub(r"^(\d*)([-+#.)])", r"\1\\\2", _escape(text.strip()))


def _escape(text: str) -> str:
    return re.sub(r"[\\`*_\[\]|~$]", r"\\\g<0>", printable(text)).translate(_ENTITIES)
