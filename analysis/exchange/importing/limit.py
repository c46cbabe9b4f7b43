"""The size beyond which a file is refused, packed or unpacked."""

from pathlib import Path

from rde_mpi.errors import InputError

MAX_BYTES = 256_000_000
CELL_BYTES = 8


def check_size(n_bytes: int, state: str = "once unpacked") -> None:
    if n_bytes > MAX_BYTES:
        raise InputError(
            f"it is larger than the limit of {MAX_BYTES / 1e6:g} MB {state}; "
            "split it, or keep fewer checkpoints"
        )


def read_bytes(path: Path) -> bytes:
    check_size(path.stat().st_size, "on disk")
    with path.open("rb") as file:
        # A pipe has no size until it is read.
        content = file.read(MAX_BYTES + 1)
    check_size(len(content), "on disk")
    return content
