"""Assemble the HTML page. Every string given to it is plain text."""

import base64
import contextlib
import html
from collections.abc import Iterable, Iterator
from importlib import resources
from pathlib import Path

from matplotlib.figure import Figure

from analysis.tables.grid import Cell, Grid
from rde_mpi.console import printable

_DPI = 150
_CSS_PIXELS_PER_INCH = 100


class Page:
    def __init__(self, figure_folder: Path) -> None:
        figure_folder.mkdir(parents=True, exist_ok=True)
        self.title = ""
        self._folder = figure_folder
        self._parts: list[str] = []
        self._contents: list[str] = []

    def chapter(self, title: str) -> None:
        self._parts.append(f'<h2 class="chapter">{_text(title)}</h2>')
        self._contents.append(f"<span>{_text(title)}</span>")

    def section(self, title: str) -> None:
        anchor = f"s{len(self._contents)}"
        self._parts.append(f'<h2 id="{anchor}">{_text(title)}</h2>')
        self._contents.append(f'<a href="#{anchor}">{_text(title)}</a>')

    def paragraph(self, text: str) -> None:
        self._parts.append(f"<p>{_text(text)}</p>")

    def box(self, kind: str, context: str, headline: str, points: Iterable[str]) -> None:
        """Add a framed statement; `kind` is a class of the style sheet."""
        items = "".join(f"<li>{_text(point)}</li>" for point in points)
        self._parts.append(
            f'<div class="box {kind}"><small>{_text(context)}</small>'
            f"<strong>{_text(headline)}</strong><ul>{items}</ul></div>"
        )

    @contextlib.contextmanager
    def folded(self, summary: str) -> Iterator[None]:
        self._parts.append(f"<details><summary>{_text(summary)}</summary>")
        yield
        self._parts.append("</details>")

    def figure(self, name: str, figure: Figure, caption: str) -> None:
        """Save a figure as PDF and PNG, and embed the PNG."""
        png = self._folder / f"{name}.png"
        figure.savefig(png, dpi=_DPI)
        figure.savefig(self._folder / f"{name}.pdf", metadata={"CreationDate": None})
        data = base64.b64encode(png.read_bytes()).decode()
        width, height = (round(side * _CSS_PIXELS_PER_INCH) for side in figure.get_size_inches())
        self._parts.append(
            f'<figure><img alt="{_text(name)}" width="{width}" height="{height}" '
            f'src="data:image/png;base64,{data}"><figcaption>{_text(caption)} '
            f"<code>figures/{_text(name)}.pdf</code></figcaption></figure>"
        )

    def table(self, grid: Grid) -> None:
        for piece in grid.pieces():
            self._table(piece)

    def _table(self, grid: Grid) -> None:
        starts = {span.start for span in grid.spans[1:]}

        def line(tag: str, row: list[Cell]) -> str:
            entries = (
                _cell(tag, cell, ["left"] * (i < grid.n_left) + ["start"] * (i in starts))
                for i, cell in enumerate(row)
            )
            return f"<tr>{''.join(entries)}</tr>"

        def spanning(tag: str, texts: list[str]) -> str:
            entries = (
                f'<{tag} colspan="{len(span)}" class="{"group start" if span.start else "left"}">'
                f"{_text(text)}</{tag}>"
                for text, span in zip(texts, grid.spans, strict=True)
            )
            return f"<tr>{''.join(entries)}</tr>"

        head = spanning("th", [name for name, _ in grid.groups]) if grid.groups else ""
        head += line("th", list(map(Cell, grid.header)))
        body = "\n".join(line("td", row) for row in grid.body)
        foot = "".join(spanning("td", row) for row in grid.footer)
        self._parts.append(
            f'<h3>{_text(grid.title)}</h3><div class="scroll"><table><thead>{head}</thead>'
            f"<tbody>{body}</tbody><tfoot>{foot}</tfoot></table></div>"
        )
        self._parts += [f'<p class="note">{_text(note)}</p>' for note in grid.notes]

    def html(self) -> str:
        style = (resources.files("analysis.reporting") / "report.css").read_text("utf-8")
        return "\n".join(
            [
                '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">',
                '<meta name="viewport" content="width=device-width, initial-scale=1">',
                f"<title>{_text(self.title)}</title><style>{style}</style></head><body>",
                f"<nav>{''.join(self._contents)}</nav><main><h1>{_text(self.title)}</h1>",
                *self._parts,
                "</main></body></html>\n",
            ]
        )


def _cell(tag: str, cell: Cell, classes: list[str]) -> str:
    text = _text("−" if cell.outcome == "loss" else cell.text)
    text = f"<strong>{text}</strong>" if cell.bold else text
    mark = f'<span class="mark">{_text(cell.mark)}</span>' if cell.mark else ""
    names = " ".join([*classes, cell.outcome]).strip()
    attribute = f' class="{names}"' if names else ""
    return f"<{tag}{attribute}>{text}{mark}</{tag}>"


def _text(text: str) -> str:
    return html.escape(printable(text))
