"""Grids as HTML tables, for the report and for notebooks."""

import html
from importlib import resources

from analysis.show.tables.grid import Cell, Grid
from rde_mpi.console import printable


def style_sheet() -> str:
    return (resources.files("analysis.show.tables") / "table.css").read_text("utf-8")


def to_html(grid: Grid) -> str:
    # The last two classes keep a notebook from reading a name's $ as mathematics.
    tables = "".join(map(_table, grid.pieces()))
    return f'<div class="rde-table tex2jax_ignore mathjax_ignore">{tables}</div>'


def escape(text: str) -> str:
    return html.escape(printable(text))


def _table(grid: Grid) -> str:
    starts = {span.start for _, span in grid.headings[1:]}
    room = [len(marks) for marks in grid.marks]
    classes = []
    for i in range(len(grid.header)):
        is_sign = any(row[i].outcome for row in grid.body)
        applies = {"left": i < grid.n_left, "start": i in starts, "sign": is_sign}
        classes.append([name for name in applies if applies[name]])

    def line(tag: str, row: list[Cell]) -> str:
        entries = (_cell(tag, cell, classes[i], room[i]) for i, cell in enumerate(row))
        return f"<tr>{''.join(entries)}</tr>"

    def spanning(tag: str, texts: list[tuple[str, range]]) -> str:
        entries = (
            f'<{tag} colspan="{len(span)}" class="{"group" if span.start else "left"}'
            f'{" start" if span.start in starts else ""}">{escape(text)}</{tag}>'
            for text, span in texts
        )
        return f"<tr>{''.join(entries)}</tr>"

    head = spanning("th", grid.headings) if grid.groups else ""
    head += line("th", list(map(Cell, grid.header)))
    body = "\n".join(line("td", row) for row in grid.body)
    foot = "".join(spanning("td", list(zip(row, grid.spans, strict=True))) for row in grid.footer)
    return (
        f'<h3>{escape(grid.title)}</h3><div class="scroll"><table><thead>{head}</thead>'
        f"<tbody>{body}</tbody><tfoot>{foot}</tfoot></table></div>"
    ) + "".join(f'<p class="note">{escape(note)}</p>' for note in grid.notes)


def _cell(tag: str, cell: Cell, classes: list[str], room: int) -> str:
    text = escape("−" if cell.outcome == "loss" else cell.text)
    text = f"<strong>{text}</strong>" if cell.bold else text
    # Of one width in every row, so that the digits line up.
    mark = f'<span class="mark">{escape(cell.mark).ljust(room)}</span>' if room else ""
    names = " ".join([*classes, cell.outcome]).strip()
    attribute = f' class="{names}"' if names else ""
    return f"<{tag}{attribute}>{text}{mark}</{tag}>"
