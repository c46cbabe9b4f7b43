"""A table laid out for reading, in no format yet. All of its strings are plain text."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

_BUNDLES_PER_PAGE = 6  # as many algorithms as the RDE paper's Table I has


@dataclass(frozen=True)
class Cell:
    text: str = ""
    bold: bool = False
    mark: str = ""  # refers to a note
    outcome: str = ""  # win, tie or loss, if the text is a test's sign


@dataclass
class Grid:
    title: str
    header: list[str]
    body: list[list[Cell]]
    n_left: int = 1  # columns of names, which align left
    groups: list[tuple[str, int]] = field(default_factory=list)  # (name, columns) over the header
    footer: list[list[str]] = field(default_factory=list)  # an entry for each of `groups`
    # The groups, after the first, that stay together when the grid is cut; by default each alone.
    bundles: list[list[int]] = field(default_factory=list)
    legend: list[str] = field(default_factory=list)  # how to read it
    caveats: list[str] = field(default_factory=list)  # what is said even beside CSV

    @property
    def notes(self) -> list[str]:
        return [*self.legend, *self.caveats]

    @property
    def spans(self) -> list[range]:
        """The columns under each of `groups`."""
        spans, start = [], 0
        for _, width in self.groups:
            spans.append(range(start, start + width))
            start += width
        return spans

    @property
    def headings(self) -> list[tuple[str, range]]:
        """The names over the header. Neighbouring groups of one name share it."""
        headings: list[tuple[str, range]] = []
        for (name, _), span in zip(self.groups, self.spans, strict=True):
            if name and headings and headings[-1][0] == name:
                span = range(headings.pop()[1].start, span.stop)
            headings.append((name, span))
        return headings

    @property
    def marks(self) -> list[str]:
        """The longest mark in each column, which gets room of its own so that digits line up."""
        columns = range(len(self.header))
        return [max((row[i].mark for row in self.body), key=len, default="") for i in columns]

    def pieces(self, max_rows: int | None = None) -> list["Grid"]:
        """Cut the grid to fit a page's width, and `max_rows`. The last piece has the notes."""
        narrow = [self]
        if self.groups and len(bundles := self._bundles()) > _BUNDLES_PER_PAGE:
            step = math.ceil(len(bundles) / math.ceil(len(bundles) / _BUNDLES_PER_PAGE))
            narrow = [self._only(bundles[i : i + step]) for i in range(0, len(bundles), step)]
        n_rows = max_rows or len(self.body)
        pieces = [
            replace(
                grid,
                title=f"{self.title} (continued)",
                body=grid.body[start : start + n_rows],
                footer=grid.footer if start + n_rows >= len(self.body) else [],
                legend=[],
                caveats=[],
            )
            for grid in narrow
            for start in range(0, len(self.body), n_rows)
        ]
        pieces[0].title = self.title
        pieces[-1].legend, pieces[-1].caveats = self.legend, self.caveats
        return pieces

    def folds(self, fits: Callable[["Grid"], bool]) -> list["Grid"]:
        """Cut the grid into as few as fit. Each repeats the names of the rows."""
        if fits(self):
            return [self]
        whole = self if self.groups else replace(self, groups=[("", 1)] * len(self.header))
        folds: list[list[list[int]]] = []
        for bundle in whole._bundles():
            if folds and fits(whole._only([*folds[-1], bundle])):
                folds[-1].append(bundle)
            else:
                folds.append([bundle])
        return list(map(whole._only, folds))

    def with_mean_and_sd_joined(self) -> "Grid":
        """Write each pair of Mean and SD columns as one, `mean ± SD`."""
        columns = range(len(self.header))
        joined = {i for i in columns if self.header[i : i + 2] == ["Mean", "SD"]}
        kept = [i for i in columns if i - 1 not in joined]

        def cell(row: list[Cell], i: int) -> Cell:
            if i in joined and row[i + 1].text not in ("", "n/a"):
                return replace(row[i], text=f"{row[i].text} ± {row[i + 1].text}")
            return row[i]

        return replace(
            self,
            header=["Mean ± SD" if i in joined else self.header[i] for i in kept],
            body=[[cell(row, i) for i in kept] for row in self.body],
            groups=[
                (name, sum(i in kept for i in span))
                for (name, _), span in zip(self.groups, self.spans, strict=True)
            ],
        )

    def _bundles(self) -> list[list[int]]:
        return self.bundles or [[group] for group in range(1, len(self.groups))]

    def _only(self, bundles: list[list[int]]) -> "Grid":
        groups, spans = [0, *sorted(group for bundle in bundles for group in bundle)], self.spans
        columns = [column for group in groups for column in spans[group]]
        return replace(
            self,
            header=[self.header[i] for i in columns],
            body=[[row[i] for i in columns] for row in self.body],
            n_left=sum(i < self.n_left for i in columns),
            groups=[self.groups[i] for i in groups],
            footer=[
                [row[i] for i in groups] for row in self.footer if any(row[i] for i in groups[1:])
            ],
            bundles=[[groups.index(group) for group in bundle] for bundle in bundles],
        )


def cells(*texts: object) -> list[Cell]:
    return [Cell("" if text is None else str(text)) for text in texts]


def scientific(number: float | None, digits: int = 3) -> str:
    """Write a number as the CEC papers do: 1.23E+02."""
    if number is None or math.isnan(number):
        return "n/a"
    return f"{number:.{digits - 1}E}" if math.isfinite(number) else str(number)


def probability(p: float | None) -> str:
    if p is None:
        return "n/a"
    return f"{p:.3f}" if p >= 0.001 else f"{p:.1E}"
