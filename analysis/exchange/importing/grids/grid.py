"""A file's cells, and which of them are numbers, whatever the format and the locale."""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from rde_mpi.errors import InputError

Cell = str | float

_MISSING = re.compile(r"|[-+]?nan(\(ind\))?|n/?a|null|none|-+|[–—?]|#[a-z/0]+[!?]?", re.IGNORECASE)
_INFINITY = re.compile(r"\+?(inf|infinity|∞)", re.IGNORECASE)
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_GROUPING_SPACES = "\u00a0\u2009\u202f"


def _number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands}{_GROUPING_SPACES}]\d{{3}})+(?:[{decimal}]\d*)?"
    plain = rf"(?:\d+(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eEdD][-+−]?\d+)?"
    return re.compile(rf"[-+−]?(?:{plain}|{grouped})")


_PATTERNS = {"point": _number_pattern(".", ","), "comma": _number_pattern(",", ".")}
_TO_PYTHON = {
    name: str.maketrans(f"{decimal}−dD", ".-ee", thousands + _GROUPING_SPACES)
    for name, decimal, thousands in (("point", ".", ","), ("comma", ",", "."))
}


class NoResults(InputError):
    """The file holds nothing to import. Among others that do, it is named and skipped."""


class Row(NamedTuple):
    line: int  # as an editor or a spreadsheet counts
    cells: list[Cell]

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != ""]


class Grid:
    """The rows of a text file, worksheet or MATLAB variable, without the empty ones.

    Cells stay as they were written, so that an algorithm named 007 keeps its name.
    """

    def __init__(
        self, rows: Iterable[Row], decimal: str | None, name: str = "", *, has_spreads: bool = False
    ) -> None:
        self.name = name
        self.has_spreads = has_spreads  # it had cells like `1.5 ± 0.2`, which are now two
        self.rows = [row for row in rows if any(cell != "" for cell in row.cells)]
        texts = dict.fromkeys(c for row in self.rows for c in row.cells if isinstance(c, str))
        self.decimal = decimal or _decimal_mark(texts)
        self._numbers = {text: _parse(text, self.decimal) for text in texts} | {"": math.nan}
        self._texts = {text for text, number in self._numbers.items() if number is None}

    def number(self, cell: Cell) -> float | None:
        """Return the cell's number; NaN if it is empty or says so (`n/a`); None for other text."""
        return self._numbers[cell] if isinstance(cell, str) else cell

    def numbers(self, cells: Iterable[Cell]) -> list[float]:
        """Return the numbers among some cells."""
        return [x for x in map(self.number, cells) if x is not None and not math.isnan(x)]

    def texts(self, cells: Iterable[Cell]) -> list[str]:
        """Return the cells that are neither numbers nor empty."""
        return [cell for cell in cells if cell in self._texts and isinstance(cell, str)]


def clean(text: str) -> str:
    """Remove padding, and give an accented letter one spelling."""
    text = text.strip("\0\ufeff").strip()
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def quote(cell: Cell) -> str:
    """Return a cell as a message shows it."""
    text = as_text(cell)
    return repr(text if len(text) <= 40 else text[:40] + "…")


def looks_numeric(text: str) -> bool:
    return any(pattern.fullmatch(text) for pattern in _PATTERNS.values())


def _parse(text: str, decimal: str) -> float | None:
    text = text if text.isascii() else text.translate(_FULL_WIDTH)
    # A spreadsheet may leave some cells in the other notation, where they have only one reading.
    for notation in (decimal, "comma" if decimal == "point" else "point"):
        if _PATTERNS[notation].fullmatch(text):
            return float(text.translate(_TO_PYTHON[notation]))
    if _MISSING.fullmatch(text):
        return math.nan
    return math.inf if _INFINITY.fullmatch(text) else None


def _decimal_mark(texts: Iterable[str]) -> str:
    """Decide once for the whole grid, because 1,234 alone can be read both ways."""
    texts = list(texts)
    with_comma = [text for text in texts if "," in text and looks_numeric(text)]
    if not with_comma:
        return "point"
    point, comma = _PATTERNS["point"].fullmatch, _PATTERNS["comma"].fullmatch
    has_point = any(point(text) and not comma(text) for text in texts)
    has_comma = any(not point(text) for text in with_comma)
    if has_point != has_comma:
        return "point" if has_point else "comma"
    for text in texts:
        if point(text) and comma(text) and ("," in text or "." in text):
            raise InputError(
                f"the mark in {quote(text)} may set off decimals or thousands; "
                "give --decimal comma or --decimal point"
            )
    return "comma"
