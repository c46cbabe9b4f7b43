"""A user's source as a zip file, from which a version can be recovered after later edits."""

import io
import json
import os
import zipfile
import zlib
from collections.abc import Iterable, Mapping
from pathlib import Path, PurePath

from rde_mpi.errors import InputError

_MANIFEST = "rde-mpi.json"
_LARGEST_FILE, _LARGEST_TOTAL = 20_000_000, 500_000_000


def pack_sources(
    files: Mapping[Path, bytes],
    reference: str,
    folders: Iterable[Path] = (),
    texts: Mapping[str, str] | None = None,
) -> bytes:
    """Keep the files' places relative to each other. `folders` are where imports look."""
    folders = list(dict.fromkeys(folders))
    root = os.path.commonpath([*folders, *(path.parent for path in files)] or [Path("/")])
    place, colon, name = reference.rpartition(":")
    manifest = {
        "reference": f"{os.path.relpath(place, root)}{colon}{name}" if "/" in place else reference,
        "folders": [os.path.relpath(folder, root) for folder in folders],
    }
    members: dict[str, bytes | str] = {_MANIFEST: json.dumps(manifest), **(texts or {})}
    members |= {os.path.relpath(p, root): c for p, c in files.items() if len(c) <= _LARGEST_FILE}
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for member, content in members.items():
            printable = member.encode(errors="replace").decode()
            archive.writestr(zipfile.ZipInfo(printable), content, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def unpack_sources(archive: bytes, folder: Path) -> tuple[str, list[Path]]:
    """Write the files into `folder`. Return the reference there, and where imports look."""
    try:
        with zipfile.ZipFile(io.BytesIO(archive)) as members:
            if sum(member.file_size for member in members.infolist()) > _LARGEST_TOTAL:
                raise ValueError("it is too large")
            manifest = json.loads(members.read(_MANIFEST))
            reference, folders = manifest["reference"], manifest["folders"]
            for path in map(PurePath, [reference, *folders]):
                if path.is_absolute() or ".." in path.parts:
                    raise ValueError(f"it points to {path}")
            members.extractall(folder, [name for name in members.namelist() if name != _MANIFEST])
    except (zipfile.BadZipFile, zlib.error, KeyError, TypeError, ValueError) as error:
        raise InputError(f"the stored source is damaged ({error}); use your own copy") from error
    is_file = (folder / reference.rpartition(":")[0]).is_file()
    return str(folder / reference) if is_file else reference, [folder / f for f in folders]


def members_of(archive: bytes) -> dict[Path, bytes]:
    """Return nothing for one that is damaged."""
    try:
        with zipfile.ZipFile(io.BytesIO(archive)) as members:
            small = (each for each in members.infolist() if each.file_size <= _LARGEST_FILE)
            return {Path(member.filename): members.read(member) for member in small}
    except (zipfile.BadZipFile, zlib.error):
        return {}
