"""Assemble the HTML page. Every string given to it is plain text."""

import contextlib
from collections.abc import Callable, Iterator
from functools import partial
from importlib import resources
from pathlib import Path

from analysis.show.figures.sheet import Sheet
from analysis.show.reporting.picture import Picture
from analysis.show.tables.grid import Grid
from analysis.show.tables.html import escape, style_sheet, to_html
from analysis.spreading import spread


class Page:
    def __init__(self, figure_folder: Path, fonts: tuple[str, ...]) -> None:
        self.title = ""
        self._folder, self._fonts = figure_folder, fonts
        self._parts: list[str | Callable[[], str]] = []  # the slow ones wait for `finish`
        self._contents: list[str] = []

    def chapter(self, title: str) -> None:
        self._parts.append(f'<h2 class="chapter">{escape(title)}</h2>')
        self._contents.append(f"<span>{escape(title)}</span>")

    def section(self, title: str) -> None:
        anchor = f"s{len(self._contents)}"
        self._parts.append(f'<h2 id="{anchor}">{escape(title)}</h2>')
        self._contents.append(f'<a href="#{anchor}">{escape(title)}</a>')

    def paragraph(self, text: str) -> None:
        self._parts.append(f"<p>{escape(text)}</p>")

    def box(self, kind: str, context: str, state: Callable[[], tuple[str, list[str]]]) -> None:
        """Frame a headline and its points; `kind` is a class of the style sheet."""

        def html() -> str:
            headline, points = state()
            items = "".join(f"<li>{escape(point)}</li>" for point in points)
            return (
                f'<div class="box {kind}"><small>{escape(context)}</small>'
                f"<strong>{escape(headline)}</strong><ul>{items}</ul></div>"
            )

        self._parts.append(html)

    @contextlib.contextmanager
    def folded(self, summary: str) -> Iterator[None]:
        self._parts.append(f"<details><summary>{escape(summary)}</summary>")
        yield
        self._parts.append("</details>")

    def figure(self, name: str, draw: Callable[[Sheet], None], caption: str) -> None:
        picture = Picture(name, draw, caption)
        self._parts.append(partial(picture.html, self._folder, self._fonts, len(self._parts)))

    def table(self, grid: Grid | Callable[[], Grid]) -> None:
        self._parts.append(to_html(grid) if isinstance(grid, Grid) else lambda: to_html(grid()))

    def finish(self, *, is_large: bool) -> str:
        """Make the slow parts, side by side if the report `is_large`, and return the page."""
        slow = [part for part in self._parts if not isinstance(part, str)]
        made = iter(spread(lambda make: make(), slow, worthwhile=is_large))
        style = (resources.files("analysis.show.reporting") / "report.css").read_text("utf-8")
        return "\n".join(
            [
                '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">',
                '<meta name="viewport" content="width=device-width, initial-scale=1">',
                f"<title>{escape(self.title)}</title><style>{style}{style_sheet()}</style></head>",
                f"<body><nav>{''.join(self._contents)}</nav><main><h1>{escape(self.title)}</h1>",
                *(part if isinstance(part, str) else next(made) for part in self._parts),
                "</main></body></html>\n",
            ]
        )
