"""The evaluations of an unfinished run, from which a later job takes it up.

A journal is a row of frames, each with its length and checksum. One kind describes the run, as a
run's file would, and the other holds some evaluations. Only the process that made a journal writes
to it, and a later one goes on in a copy.
"""

import contextlib
import json
import math
import os
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from rde_mpi.store.layout import RUN_NAME, partial_files, partial_path
from rde_mpi.store.records import RunInfo, decode, encode
from rde_mpi.store.run import Floats
from rde_mpi.store.streaming import write_failure

_FRAME = struct.Struct("<cII")  # the kind, the length and the checksum
_ENTRY = struct.Struct("<qIIIdd")
_ABOUT, _EVALUATIONS = b"A", b"E"
# What ends a job may first end its simulators, so the failures of its last moments prove nothing.
_DOUBTFUL_SECONDS = 3.0


class Evaluated(NamedTuple):
    first: int  # the number of its first evaluation, from 0
    marks: list[int]  # a checksum of each point
    numbers: Floats  # a row for each: f, and any g and h
    n_inequalities: int
    cause: str  # if they failed
    seconds: float  # of the run so far, like the next
    cpu_seconds: float

    @property
    def end(self) -> int:
        return self.first + len(self.marks)

    @property
    def has_failed(self) -> bool:
        return bool(np.isnan(self.numbers).any())


def marks_of(points: Floats) -> list[int]:
    return [zlib.crc32(point) for point in points]  # type: ignore[arg-type]


@dataclass(frozen=True)
class Journal:
    """The part of a journal that can be trusted."""

    path: Path
    about: RunInfo
    seconds: float
    n_evals: int
    n_bytes: int


def journal_paths(folder: Path, run_name: str = "") -> list[Path]:
    own = (path for path in partial_files(folder) if path.name.startswith(f".{run_name}"))
    return sorted(path for path in own if path.suffix == ".journal")


def journals_in(folder: Path, run_name: str = "") -> list[Journal]:
    """Return those of a series, or of one of its runs, the longest first."""
    found = filter(None, map(_read, journal_paths(folder, run_name)))
    return sorted(found, key=lambda journal: -journal.n_evals)


def _read(path: Path, doubtful_seconds: float = _DOUBTFUL_SECONDS) -> Journal | None:
    about = None
    # Where it might end: after the last success, or after a failure since.
    ends: list[tuple[bool, float, int, int]] = []
    with contextlib.suppress(OSError, TypeError, ValueError, struct.error), path.open("rb") as file:
        for kind, content, n_bytes in _frames(file):
            if kind == _ABOUT:
                about = decode(RunInfo, json.loads(content))
                continue
            entry = _entry(content)
            if not entry.has_failed:
                ends.clear()
            ends.append((entry.has_failed, entry.seconds, entry.end, n_bytes))
    sure = [end for end in ends if not end[0] or end[1] < ends[-1][1] - doubtful_seconds]
    return Journal(path, about, *sure[-1][1:]) if about and sure else None


def evaluations_by_run(folder: Path) -> dict[int, int]:
    """Return how far each unfinished run of a series has come, from its journals' last bytes."""
    counts: dict[int, int] = {}
    for path in journal_paths(folder):
        if (name := RUN_NAME.match(path.name, 1)) and not (folder / name[0]).exists():
            counts[int(name[1])] = max(counts.get(int(name[1]), 0), _last_count(path))
    return counts


def _last_count(path: Path) -> int:
    with contextlib.suppress(OSError, struct.error), path.open("rb") as file:
        file.seek(-16, os.SEEK_END)
        n_evals, inverted = struct.unpack("<qq", file.read())
        return n_evals if n_evals == ~inverted else 0
    return 0


def _frames(file: BinaryIO) -> Iterator[tuple[bytes, bytes, int]]:
    """Yield the kind, the content and the end of each, up to any damage."""
    size = os.fstat(file.fileno()).st_size
    while len(head := file.read(_FRAME.size)) == _FRAME.size:
        kind, length, checksum = _FRAME.unpack(head)
        content = file.read(min(length, size))
        if zlib.crc32(kind + content) != checksum:
            return
        yield kind, content, file.tell()


def _frame(kind: bytes, content: bytes) -> bytes:
    return _FRAME.pack(kind, len(content), zlib.crc32(kind + content)) + content


def _entry(content: bytes) -> Evaluated:
    first, n, width, n_inequalities, *times = _ENTRY.unpack_from(content)
    marks = np.frombuffer(content, "<u4", n, _ENTRY.size).tolist()
    numbers = np.frombuffer(content, "<f8", n * width, _ENTRY.size + 4 * n).reshape(n, width)
    cause = content[_ENTRY.size + 4 * n + numbers.nbytes : -16].decode(errors="replace")
    return Evaluated(first, marks, numbers, n_inequalities, cause, *times)


def _packed(entry: Evaluated) -> bytes:
    sizes = entry.first, *entry.numbers.shape, entry.n_inequalities
    parts = (
        _ENTRY.pack(*sizes, entry.seconds, entry.cpu_seconds),
        np.array(entry.marks, "<u4").tobytes(),
        entry.numbers.astype("<f8").tobytes(),
        entry.cause.encode(errors="replace"),
        struct.pack("<qq", entry.end, ~entry.end),
    )
    return _frame(_EVALUATIONS, b"".join(parts))


class JournalWriter:
    def __init__(self, run_path: Path) -> None:
        self.path = partial_path(run_path, ".journal")
        self._about = b""

    def begin_with(self, earlier: Journal, file: BinaryIO) -> None:
        file.seek(0)
        while block := file.read(min(1 << 22, earlier.n_bytes - file.tell())):
            self._append(block, durable=file.tell() == earlier.n_bytes)

    def entries(self) -> Iterator[Evaluated]:
        """Yield those that it began with, before any is added."""
        with self.path.open("rb") as file:
            for kind, content, _ in _frames(file):
                if kind == _EVALUATIONS:
                    yield _entry(content)

    def write(self, about: RunInfo, entries: list[Evaluated], *, durable: bool) -> None:
        described = _frame(_ABOUT, encode(about))
        # Another job may have removed the file.
        news = described if described != self._about or not self.path.exists() else b""
        self._about = described
        self._append(news + b"".join(map(_packed, entries)), durable=durable)

    def cut_last_failures(self) -> None:
        if journal := _read(self.path, math.inf):
            os.truncate(self.path, journal.n_bytes)
        else:
            self.path.unlink(missing_ok=True)

    def _append(self, content: bytes, *, durable: bool) -> None:
        try:
            # Opened each time, since closing is what hands the bytes to a network's file server.
            with self.path.open("ab") as file:
                file.write(content)
                if durable:
                    file.flush()
                    os.fsync(file.fileno())
        except OSError as error:
            raise write_failure(self.path, error) from error
