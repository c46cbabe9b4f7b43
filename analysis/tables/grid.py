"""A table laid out for reading, in no format yet. All of its strings are plain text."""

import math
from dataclasses import dataclass, field, replace

_GROUPS_PER_PAGE = 6  # as many algorithms as the RDE paper's Table I has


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

    def pieces(self, max_rows: int | None = None) -> list["Grid"]:
        """Cut the grid to fit a page's width, and `max_rows`. The last piece has the notes."""
        narrow = [self]
        if (n_groups := len(self.groups) - 1) > _GROUPS_PER_PAGE:
            step = math.ceil(n_groups / math.ceil(n_groups / _GROUPS_PER_PAGE))
            others = range(1, n_groups + 1)
            narrow = [self._only([0, *others[i : i + step]]) for i in range(0, n_groups, step)]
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

    def _only(self, groups: list[int]) -> "Grid":
        columns = [column for group in groups for column in self.spans[group]]
        return replace(
            self,
            header=[self.header[i] for i in columns],
            body=[[row[i] for i in columns] for row in self.body],
            groups=[self.groups[i] for i in groups],
            footer=[[row[i] for i in groups] for row in self.footer],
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
