"""Text to rows of cells: find the separator and split the lines."""

import csv
import re
from collections.abc import Iterator

from analysis.exchange.importing.grids.grid import Row, clean, looks_numeric
from analysis.exchange.importing.grids.limits import check_cells, check_line
from rde_mpi.errors import InputError

_SPACE = " "
_WORD = re.compile(r'"([^"]*)"|([^ \t]+)')
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
_COMMENT_MARK = re.compile(r"^\s*[#%]+\s*(?=[A-Za-z])")
_SPREAD = re.compile(r"±[-+.\deE]+")
_SAMPLE_LINES = 60
_SAMPLE_WIDTH = 2000


def read_text(text: str, decimal: str | None) -> list[Row]:
    check_cells(text.count("±"), text.count("\n"))
    lines = text.split("\n")
    check_line(max(map(len, lines)))
    if "±" in text:
        lines = ["±".join(piece.strip(" ") for piece in line.split("±")) for line in lines]
    if declared := _SEPARATOR_LINE.fullmatch(lines[0]):
        separator, lines[0] = declared[1], ""
    else:
        separator = _find_separator(lines, decimal)
    if separator == _SPACE:
        check_cells(sum(len(line.split()) for line in lines), len(lines))
    else:
        check_cells(text.count(separator) + len(lines), len(lines))
    # NumPy and MATLAB write the header as a comment.
    for index, line in enumerate(lines[:_SAMPLE_LINES]):
        mark = _COMMENT_MARK.match(line)
        if mark and not any(map(looks_numeric, _cells(line, separator))):
            lines[index] = line[mark.end() :]
    try:
        return list(_split(lines, separator))
    except csv.Error:
        # A stray quotation mark must not swallow the lines below it.
        return [Row(n, [*_cells(line, separator)]) for n, line in enumerate(lines, 1)]


def _split(lines: list[str], separator: str) -> Iterator[Row]:
    if separator == _SPACE:
        yield from (Row(n, [*_cells(line, _SPACE)]) for n, line in enumerate(lines, 1))
        return
    reader = csv.reader(
        (line + "\n" for line in lines), delimiter=separator, skipinitialspace=True, strict=True
    )
    yield from (Row(reader.line_num, [clean(cell) for cell in cells]) for cells in reader)


def _cells(line: str, separator: str) -> list[str]:
    """Split one line on its own."""
    if separator == _SPACE:
        return [clean(quoted or word) for quoted, word in _WORD.findall(line.strip())]
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        cells = line.split(separator)
    return [clean(cell) for cell in cells]


def _find_separator(lines: list[str], decimal: str | None) -> str:
    """Choose the separator that leaves the most digits in cells that are numbers."""
    filled = [line for line in lines if line.strip()]
    step = len(filled) // _SAMPLE_LINES + 1
    sample = [_SPREAD.sub("", line[:_SAMPLE_WIDTH]) for line in filled[::step]]
    numeric = {
        separator: [[*filter(looks_numeric, _cells(line, separator))] for line in sample]
        for separator in ("\t", ";", "|", ",", _SPACE)
    }
    score = {
        separator: sum(map(str.isdigit, "".join(cell for cells in rows for cell in cells)))
        for separator, rows in numeric.items()
    }

    def is_common(pattern: str) -> bool:
        return sum(bool(re.search(pattern, line)) for line in sample) > len(sample) / 2

    # Splitting at spaces also finds the numbers in labels like "Run 1", so it may score higher.
    for separator in ";|\t":
        if is_common(re.escape(separator)) and score[separator] >= max(score.values()) / 2:
            return _SPACE if separator == "\t" and _tabs_only_align(sample) else separator
    if is_common(", | ,") or score[","] > score[_SPACE]:
        return ","
    if score[","] < score[_SPACE] or not any("," in line for line in sample):
        return _SPACE
    return _comma_or_decimal(sample, decimal)


def _tabs_only_align(sample: list[str]) -> bool:
    """Whether tabs stand among spaces, or in runs, between numbers that form a rectangle."""
    rows = [line for line in sample if (words := line.split()) and all(map(looks_numeric, words))]
    if len({len(_cells(line, _SPACE)) for line in rows}) != 1:
        return False
    by_tab = [line.strip().split("\t") for line in rows]
    has_spaces = any(_SPACE in cell.strip() for cells in by_tab for cell in cells)
    return has_spaces or len(set(map(len, by_tab))) > 1


def _comma_or_decimal(sample: list[str], decimal: str | None) -> str:
    """Decide whether lines like `12,5` hold one number or two."""
    with_comma = [line.strip() for line in sample if "," in line]
    if any(line.count(",") > 1 or not looks_numeric(line) for line in with_comma):
        return ","
    if decimal is None:
        raise InputError(
            f"a line like {with_comma[0]!r} may hold one number or two; "
            "give --decimal comma for one or --decimal point for two"
        )
    return _SPACE if decimal == "comma" else ","
