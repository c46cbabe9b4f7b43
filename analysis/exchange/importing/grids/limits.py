"""The size beyond which a file is refused, packed or unpacked."""

from pathlib import Path

from rde_mpi.errors import InputError

MAX_BYTES = 256_000_000
# In memory a cell takes up to 200 bytes, however few it has in the file, and a row as much again.
MAX_CELLS = 12_000_000
MAX_ROWS = 2_000_000
MAX_LINE = 20_000_000  # characters
_REMEDY = "split it, or keep fewer checkpoints"


def check_size(n_bytes: int, state: str = "once unpacked") -> None:
    if n_bytes > MAX_BYTES:
        raise InputError(
            f"it is larger than the limit of {MAX_BYTES / 1e6:g} MB {state}; {_REMEDY}"
        )


def check_count(n: int, limit: int, things: str) -> None:
    if n > limit:
        raise InputError(f"it has more than the limit of {limit:,} {things}; {_REMEDY}")


def check_cells(n_cells: int, n_rows: int) -> None:
    check_count(n_rows, MAX_ROWS, "rows")
    check_count(n_cells, MAX_CELLS, "cells")


def check_line(n_characters: int) -> None:
    check_count(n_characters, MAX_LINE, "characters in a line")


def read_bytes(path: Path) -> bytes:
    check_size(path.stat().st_size, "on disk")
    with path.open("rb") as file:
        # A pipe has no size until it is read.
        content = file.read(MAX_BYTES + 1)
    check_size(len(content), "on disk")
    return content
