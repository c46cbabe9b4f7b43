"""Tell a file's format by its content, and turn it into grids."""

import re
from collections.abc import Callable

from analysis.exchange.importing.grids.decoding import decode
from analysis.exchange.importing.grids.grid import Cell, Grid, NoResults, Row, looks_numeric
from analysis.exchange.importing.grids.headings import role
from analysis.exchange.importing.grids.matlab import read_matlab
from analysis.exchange.importing.grids.text import read_text
from analysis.exchange.importing.grids.workbook import read_workbook
from analysis.exchange.importing.options import Options
from rde_mpi.errors import InputError

_UNSUPPORTED = {
    b"\xd0\xcf\x11\xe0": "it is an .xls or a password-protected workbook; save it as plain .xlsx",
    b"\x1f\x8b": "it is compressed with gzip; unpack it first",
    b"\x89HDF": "it is an HDF5 file; results of rde-mpi need no import, so give it to a command",
}
_NO_TABLES = {
    b"%PDF": "it is a PDF; copy its table into a text file or a workbook",
    b"Rar!\x1a": "it is a rar archive; unpack it, as with `unrar x` or 7-Zip, and give the folder",
    b"7z\xbc\xaf": "it is a 7z archive; unpack it, as with `7z x`, and give the folder",
}
_FIRST_ROWS = 100
_COCO = re.compile(rb"\s*(% f(unction)? evaluations? \||(suite = '[^']*', *)?funcId = )")


def read_grids(content: bytes, options: Options) -> list[Grid]:
    """Return one grid for a text file, and one for each sheet or variable of the others."""
    for magic, message in _UNSUPPORTED.items():
        if content.startswith(magic):
            raise InputError(message)
    for magic, message in _NO_TABLES.items():
        if content.startswith(magic):
            raise NoResults(message)
    if _COCO.match(content):
        raise NoResults(
            "it is COCO's data (.info and .dat), which is not read; analyse it with cocopp, or "
            "save it as a CSV of algorithm,suite,function,instance,dim,run,evals,error"
        )
    if content.startswith(b"PK\x03\x04"):
        parts = _read_binary(read_workbook, content, ".xlsx")
    elif content.startswith(b"MATLAB") and b"MAT-file" in content[:32]:
        parts = _read_binary(read_matlab, content, ".mat")
    else:
        return [_grid(read_text(decode(content, options.encoding), options.decimal), options)]
    if options.sheet is not None:
        if options.sheet not in parts:
            raise InputError(f"it has no --sheet {options.sheet!r}; choose from {list(parts)}")
        parts = {options.sheet: parts[options.sheet]}
    return [_grid(rows, options, name) for name, rows in parts.items()]


def _grid(rows: list[Row], options: Options, name: str = "") -> Grid:
    """Give the SD in cells like `1.5 ± 0.2` a column of its own."""
    first_cells = (cell for row in rows[:_FIRST_ROWS] for cell in row.cells)
    has_spreads = any(len(_halves(cell)) == 2 for cell in first_cells)
    if has_spreads:
        rows = [Row(row.line, [c for cell in row.cells for c in _halves(cell)]) for row in rows]
    return Grid(rows, options.decimal, name, has_spreads=has_spreads)


def _halves(cell: Cell) -> list[Cell]:
    pair = [half.strip() for half in cell.split("±")] if isinstance(cell, str) else []
    is_pair = len(pair) == 2 and all(looks_numeric(half) or role(half) for half in pair)
    return [*pair] if is_pair else [cell]


def _read_binary(
    reader: Callable[[bytes], dict[str, list[Row]]], content: bytes, kind: str
) -> dict[str, list[Row]]:
    try:
        return reader(content)
    except InputError:
        raise
    except Exception as error:  # the libraries raise a dozen unrelated types for damaged files
        raise InputError(f"it is a damaged {kind} file ({error}); copy or save it again") from error
