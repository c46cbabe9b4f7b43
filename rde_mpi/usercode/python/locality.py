"""Which modules are the user's own, as opposed to Python's, installed ones and ours."""

import contextlib
import csv
import functools
import os
import sys
import sysconfig
import types
from pathlib import Path

import rde_mpi

_OURS = Path(rde_mpi.__file__).resolve().parents[1]
_NOT_LOCAL = (
    *(Path(sysconfig.get_path(name)).resolve() for name in ("stdlib", "platstdlib")),
    *(_OURS / package for package in ("rde_mpi", "cython_core", "analysis")),
)
_adopted: list[Path] = []


def adopt(place: Path) -> None:
    """Count an installed package as local, because the user named a function in it."""
    _adopted.append(place.resolve())
    is_local.cache_clear()


@functools.cache
def is_local(file: str | None) -> bool:
    if not file or not os.path.isfile(file):  # noqa: PTH113
        return False
    return not is_installed(Path(file))


def is_installed(file: Path) -> bool:
    path = file.resolve()
    if any(map(path.is_relative_to, _adopted)):
        return False
    if {"site-packages", "dist-packages"} & {*path.parts} or any(
        map(path.is_relative_to, _NOT_LOCAL)
    ):
        return True
    folders = _resolved(tuple(sys.path))
    return any(path in _installed_into(folder) for folder in filter(path.is_relative_to, folders))


@functools.lru_cache(maxsize=1)
def _resolved(entries: tuple[str, ...]) -> list[Path]:
    return [Path(entry).resolve() for entry in entries]


@functools.cache
def _installed_into(folder: Path) -> set[Path]:
    """Return the files that `pip install --target` put there."""
    files: set[Path] = set()
    with contextlib.suppress(OSError, ValueError, csv.Error):
        for record in folder.glob("*.dist-info/RECORD"):
            rows = csv.reader(record.read_text(encoding="utf-8").splitlines())
            files.update(folder / row[0] for row in rows if row)
    return files


def file_of(module: types.ModuleType) -> str | None:
    return vars(module).get("__file__")  # not getattr, which would wake a lazy module


def is_local_module(module: types.ModuleType) -> bool:
    if file := file_of(module):
        return module.__name__ == "__main__" or is_local(file)
    if folders := vars(module).get("__path__"):  # a namespace package
        return any(is_local(str(file)) for f in folders for file in Path(f).glob("*.py"))
    return module.__name__ == "__main__"


def is_local_name(name: object) -> bool:
    """Judge a function or class by its `__module__`. One of no module was made by `exec`."""
    module = sys.modules.get(name) if isinstance(name, str) else None
    return module is None or is_local_module(module)
