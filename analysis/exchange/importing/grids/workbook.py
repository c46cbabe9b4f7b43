"""An .xlsx workbook to a grid for each sheet."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from analysis.exchange.importing.grids.grid import Cell, Row, clean
from analysis.exchange.importing.grids.limits import check_cells, check_size
from rde_mpi.errors import InputError


def read_workbook(content: bytes) -> dict[str, list[Row]]:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        # `zipfile` never unpacks more than an entry declares.
        check_size(sum(entry.file_size for entry in archive.infolist()))
        if not any(name.startswith("xl/") for name in archive.namelist()):
            raise InputError(
                "it is an archive but not .xlsx; unpack it, name it .zip, or save it as .xlsx"
            )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which hold no numbers
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        sheets: dict[str, list[Row]] = {sheet.title: [] for sheet in book.worksheets}
        n_cells = 0
        for sheet in book.worksheets:
            for row in _rows(sheet):
                # One cell far to the right stands for thousands of empty ones.
                n_cells += len(row.cells) or 1
                check_cells(n_cells, row.line)
                if row.cells:
                    sheets[sheet.title].append(row)
    for rows in sheets.values():
        width = max((len(row.cells) for row in rows), default=0)
        check_cells(width * len(rows), len(rows))
        for row in rows:
            row.cells.extend([""] * (width - len(row.cells)))
    return sheets


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some writers declare them wrongly
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        yield Row(line, [_cell(value) for value in values])


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else clean(str(value))
