"""Find what result folders and packed files hold."""

import json
import os
from collections.abc import Callable, Iterator
from pathlib import Path

import h5py

from rde_mpi.errors import DamagedFile, InputError
from rde_mpi.store.hdf import check_format, read_attribute, reading
from rde_mpi.store.layout import AGGREGATE_NAME, PLAN_NAME, RUN_NAME
from rde_mpi.store.records import Aggregate, Plan, decode
from rde_mpi.store.run import Run

Record = Run | Aggregate | Plan
DamageHandler = Callable[[Path, DamagedFile], None]
PathArgument = str | os.PathLike[str]


class Results:
    """The runs under some paths. Each iteration looks at the files afresh."""

    def __init__(self, paths: list[Path], on_damage: DamageHandler | None) -> None:
        self._paths = paths
        self._on_damage = on_damage

    def __iter__(self) -> Iterator[Run]:
        return (record for record in scan(self._paths, self._on_damage) if isinstance(record, Run))

    def __repr__(self) -> str:
        return f"open_results({', '.join(repr(str(path)) for path in self._paths)})"


def open_results(
    path: PathArgument, *more_paths: PathArgument, on_damage: DamageHandler | None = None
) -> Results:
    """Return the runs in result folders, packed files or single run files, read lazily.

    A damaged file raises `DamagedFile`, unless `on_damage(path, error)` is given: then it is
    called and the file is skipped.
    """
    return Results(existing_paths([path, *more_paths]), on_damage)


def existing_paths(arguments: list[PathArgument]) -> list[Path]:
    paths = [Path(argument) for argument in arguments]
    for path in paths:
        if not path.exists():
            raise InputError(f"{path} does not exist; give a result folder or a packed file")
    return paths


def scan(paths: list[Path], on_damage: DamageHandler | None = None) -> Iterator[Record]:
    """Yield every run, imported aggregate and plan under `paths`, without reading any array."""
    for path in paths:
        for file in _result_files(path):
            try:
                yield from read_records(file)
            except DamagedFile as error:
                if on_damage is None:
                    raise
                on_damage(file, error)
            except InputError:
                # A running job may have set the file aside since the folder was listed.
                if file.exists():
                    raise


def read_records(path: Path) -> Iterator[Record]:
    if path.name == PLAN_NAME:
        yield read_plan(path)
        return
    with reading(path) as file:
        check_format(file, path)
        if about := read_attribute(file, "about"):
            yield _decode_record(about, path, "/")
            return
        yield from (decode(Plan, json.loads(text)) for text in _packed_plans(file))
        for name in sorted(file["records"], key=int):
            group = file["records"][name]
            yield _decode_record(read_attribute(group, "about"), path, group.name)


def read_plan(path: Path) -> Plan:
    try:
        return decode(Plan, json.loads(path.read_bytes()))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    except (TypeError, ValueError) as error:
        raise DamagedFile(f"{path} is not a plan of rde-mpi") from error


def _decode_record(about: bytes, path: Path, group: str) -> Run | Aggregate:
    content = json.loads(about)
    if "index" in content:
        return decode(Run, content | {"path": path.absolute(), "group": group})
    return decode(Aggregate, content)


def _packed_plans(file: h5py.File) -> list[bytes]:
    return list(file["plans"][()]) if "plans" in file else []


def _result_files(path: Path) -> Iterator[Path]:
    if not path.is_dir():
        yield path
        return
    seen = set()
    # Links are followed because large folders are often moved to scratch space and linked back.
    for folder, subfolders, names in os.walk(path, onerror=_refuse_folder, followlinks=True):
        status = Path(folder).stat()
        if (status.st_dev, status.st_ino) in seen:
            subfolders.clear()
            continue
        seen.add((status.st_dev, status.st_ino))
        subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
        # Shorter names first, so that run-1000 follows run-999.
        for name in sorted(names, key=lambda name: (len(name), name)):
            if RUN_NAME.fullmatch(name) or name in (PLAN_NAME, AGGREGATE_NAME):
                yield Path(folder, name)


def _refuse_folder(error: OSError) -> None:
    raise InputError(f"cannot list {error.filename}: {error.strerror}")
