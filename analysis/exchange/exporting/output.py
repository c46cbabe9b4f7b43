"""Name exported files, and write them all or none."""

import contextlib
import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from rde_mpi.errors import InputError
from rde_mpi.store import partial_path, safe_name

File = tuple[Path, bytes]


def file_names(labels: Iterable[str]) -> dict[str, str]:
    """Keep a plain label, like L-SHADE, unless a disk that ignores case would confuse two."""
    labels = set(labels)
    folded = Counter(label.casefold() for label in labels)
    return {
        label: label
        if re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_+-]{0,63}", label) and folded[label.casefold()] == 1
        else safe_name(label)
        for label in labels
    }


def write_files(files: Iterable[File]) -> list[Path]:
    """Give the files their names only once the last has been made."""
    partials: dict[Path, Path] = {}
    try:
        for path, content in files:
            if path.is_dir():
                raise InputError(f"{path} is a folder; give another --out")
            path.parent.mkdir(parents=True, exist_ok=True)
            partials[path] = partial_path(path)
            partials[path].write_bytes(content)
        for path, partial in partials.items():
            partial.replace(path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}; give another --out") from error
    finally:
        for partial in partials.values():
            with contextlib.suppress(OSError):
                partial.unlink()
    return list(partials)
