"""What a command returns: tidy rows for programs, and grids for people."""

import csv
import io
from collections.abc import Iterable
from typing import Any

from analysis.csv_guard import guard
from analysis.tables.grid import Grid
from analysis.tables.latex import to_latex
from analysis.tables.markdown import to_markdown
from analysis.tables.text import to_text
from rde_mpi.console import printable, say
from rde_mpi.errors import InputError

Row = dict[str, Any]


class Table:
    """A command's result.

    `rows` has a dictionary for each line of the CSV, with None where a number does not apply.
    `caveats` says what was left out or could not be tested.
    """

    def __init__(self, rows: list[Row], grids: list[Grid], caveats: Iterable[str] = ()) -> None:
        """Add `caveats`, which concern the whole table, to the last grid."""
        self.rows = rows
        self._grids = grids
        grids[-1].caveats += caveats
        self.caveats = list(dict.fromkeys(note for grid in grids for note in grid.caveats))

    def render(self, format: str = "text") -> str:
        """Return the table as `text`, `csv`, `markdown` or `latex`."""
        if format == "csv":
            return _to_csv(self.rows)
        if format == "latex":
            return to_latex(self._grids) + "\n"
        if format not in ("text", "markdown"):
            raise InputError(f"there is no format {format!r}; use text, csv, markdown or latex")
        return "\n\n".join(map(to_text if format == "text" else to_markdown, self._grids)) + "\n"

    def __repr__(self) -> str:
        return self.render().rstrip()

    def _repr_markdown_(self) -> str:
        return self.render("markdown")


def show(table: Table, format: str) -> None:
    """Print a table. Its caveats go to stderr too, unless the output is for reading at once."""
    print(table.render(format), end="")
    if format != "text":
        for caveat in table.caveats:
            say(f"note: {printable(caveat)}")


def _to_csv(rows: list[Row]) -> str:
    columns = list(dict.fromkeys(name for row in rows for name in row))
    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_field(row.get(name)) for name in columns] for row in rows)
    return output.getvalue()


def _field(value: object) -> object:
    if isinstance(value, str):
        return guard(value)
    if isinstance(value, bool):
        return str(value).lower()
    return float(value) if isinstance(value, float) else value  # NumPy's floats print their type
