"""Find the files that the arguments mean: in folders, in zip archives and by globs."""

import contextlib
import glob
import re
import tempfile
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from analysis.exchange.importing.grids.limits import check_size
from analysis.exchange.importing.grids.name_pattern import compile_names, match_names
from analysis.exchange.manifest import MANIFEST_NAME
from rde_mpi.errors import InputError
from rde_mpi.store import PathArgument

_RESULT_NAME = re.compile(
    r"(?!readme|licen[cs]e|~\$)(.*\.(txt|csv|tsv|dat|mat|xls[xm]?|zip|rar|7z|info)|IOHprofiler_.*\.json)",
    re.IGNORECASE | re.DOTALL,
)
_KINDS = ".txt, .csv, .tsv, .dat, .mat or .xlsx file"
_IOH_DATA = re.compile(r"IOHprofiler_f\d+_DIM\d+\.dat")
_BLOCK_BYTES = 4096  # the least that an unpacked file takes


class Found(NamedTuple):
    path: Path  # as the user knows it, which may lead through an archive
    place: Path  # on the disk


def find_files(
    arguments: Iterable[PathArgument], names: str | None, cleanup: contextlib.ExitStack
) -> tuple[list[Found], list[Path]]:
    """Return the files to read, and those passed over in folders and archives."""
    if names is not None:
        compile_names(names)  # to refuse a bad pattern before any file
    found: dict[Path, Found] = {}
    passed_over: list[Path] = []
    for argument in map(Path, arguments):
        matches = [argument] if argument.exists() else _expand(argument)
        files = []
        for match in matches:
            if not match.is_dir() and match.suffix.lower() != ".zip":
                files.append(Found(match, match))
                continue
            for file in _files_below(match, match if match.is_dir() else _unpack(match, cleanup)):
                is_wanted = not names or match_names(names, file.path) is not None
                if is_wanted and _RESULT_NAME.fullmatch(file.path.name):
                    files.append(file)
                else:
                    passed_over.append(file.path)
        if not files:
            kinds = f"file named like {names}" if names else _KINDS
            cause = f"holds no {kinds}" if matches else "matches no file"
            raise InputError(f"{argument} {cause}; give result files, a folder, a zip or a glob")
        for file in files:
            found.setdefault(file.place.resolve(), file)
    wanted = [file for file in found.values() if not _is_companion(file.path)]
    if not wanted:
        raise InputError("there is no result file to read; give an export's whole folder")
    return wanted, [path for path in passed_over if not _is_companion(path)]


def _unpack(path: Path, cleanup: contextlib.ExitStack) -> Path:
    folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="rde-mpi-")))
    try:
        check_size(path.stat().st_size, "on disk")
        with zipfile.ZipFile(path) as archive:
            entries = [entry for entry in archive.infolist() if not entry.is_dir()]
            # `zipfile` never unpacks more than an entry declares, nor outside the folder.
            check_size(sum(max(entry.file_size, _BLOCK_BYTES) for entry in entries))
            for entry in entries:
                entry.filename = entry.filename.replace("\\", "/")  # as some Windows tools write it
            if len({archive.extract(entry, folder) for entry in entries}) < len(entries):
                raise InputError("it holds two files of one name; unpack it, and keep one")
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    except Exception as error:  # each method of compression has errors of its own
        cause = "it needs a password" if "password" in str(error) else error
        raise InputError(
            f"{path}: cannot unpack this zip ({cause}); copy it again, or unpack it yourself"
        ) from error
    return folder


def _expand(pattern: Path) -> list[Path]:
    return sorted(map(Path, glob.glob(str(pattern), recursive=True)))  # noqa: PTH207


def _files_below(shown: Path, folder: Path) -> Iterator[Found]:
    for place in sorted(folder.rglob("*")):
        inner = place.relative_to(folder)
        if place.is_file() and not any(part.startswith(".") for part in inner.parts):
            yield Found(shown / inner, place)


def _is_companion(path: Path) -> bool:
    """Whether the file is read only along with another."""
    return path.name == MANIFEST_NAME or bool(_IOH_DATA.fullmatch(path.name))
