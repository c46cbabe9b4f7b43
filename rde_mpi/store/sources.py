"""The source of a user's code: one zip file for each version, beside the runs that it made."""

from pathlib import Path

from rde_mpi.store.hdf import reading
from rde_mpi.store.layout import algorithm_folder, publishing, safe_name
from rde_mpi.store.run import Run


def source_name(fingerprint: str) -> str:
    return f"source-{safe_name(fingerprint[:12])}.zip"


def write_source(root: Path, label: str, fingerprint: str, archive: bytes) -> None:
    path = algorithm_folder(root, label) / source_name(fingerprint)
    if not path.exists():
        with publishing(path, durable=True) as partial:
            partial.write_bytes(archive)


def read_source(run: Run, fingerprint: str) -> bytes | None:
    """Return the archive of the run's `source_key` or `problem_fingerprint`, if it was stored."""
    if run.group == "/":
        path = run.path.parent.parent / source_name(fingerprint)
        return path.read_bytes() if path.is_file() else None
    with reading(run.path) as file:
        dataset = file.get(f"sources/{source_name(fingerprint)}")
        return None if dataset is None else dataset[()].tobytes()
