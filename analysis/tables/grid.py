"""A table laid out for reading, in no format yet. All of its strings are plain text."""

import math
from dataclasses import dataclass, field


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
