"""Write a run's file while the run goes on, in fixed memory."""

import contextlib
import errno
import functools
import io
import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray

from cython_core._simd import fletcher32
from cython_core.recorder import new_block
from rde_mpi.errors import JobFailed
from rde_mpi.store.hdf import create_file, hdf_type
from rde_mpi.store.layout import flush_to_disk, partial_path
from rde_mpi.store.records import RunInfo
from rde_mpi.store.writer import describe_run

# Waiting for the disk can take longer than a short run, which is as quickly done again.
_SECONDS_WORTH_A_SYNC = 1.0
_CHECKSUM_BYTES = 4
_WITH_GROUPS = h5py.h5p.create(h5py.h5p.LINK_CREATE)
_WITH_GROUPS.set_create_intermediate_group(True)


class FileLost(JobFailed):
    """A file vanished while it was written, as when another job cleared it away."""


@functools.lru_cache(maxsize=32)
def _layout(
    chunk: tuple[int, ...], grows: bool, is_compressed: bool = False
) -> tuple[h5py.h5s.SpaceID, h5py.h5p.PropDCID]:
    options = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    options.set_chunk(chunk)
    if is_compressed:
        options.set_shuffle()
        options.set_deflate()
    options.set_fletcher32()
    options.set_obj_track_times(False)
    # A dataset of one chunk that cannot grow needs no index.
    largest = (h5py.h5s.UNLIMITED, *chunk[1:]) if grows else chunk
    return h5py.h5s.create_simple(chunk, largest), options


@functools.lru_cache(maxsize=8)
def _compressed(content: bytes, dtype: np.dtype) -> bytes:
    """Return a vector's chunk as HDF5's filters make it."""
    vector = np.frombuffer(content, dtype)
    with h5py.File(io.BytesIO(), "w") as file:
        dataset = h5py.h5d.create(
            file.id, b"x", hdf_type(dtype), *_layout(vector.shape, False, True)
        )
        dataset.write(h5py.h5s.ALL, h5py.h5s.ALL, vector)
        return bytes(dataset.read_direct_chunk((0,))[1])


class _Table:
    """A dataset that grows by whole chunks, each as long as its first block."""

    def __init__(self, file: h5py.File, name: str, first: NDArray, grows: bool) -> None:
        self._id = h5py.h5d.create(
            file.id,
            name.encode(),
            hdf_type(first.dtype),
            *_layout(first.shape, grows),
            lcpl=_WITH_GROUPS,
        )
        self._chunk_bytes = first.nbytes
        self._extent = len(first)
        self._n_rows = self.n_bytes = 0

    def append(self, block: NDArray, is_last: bool) -> None:
        # A `new_block` has room for the padding and the checksum, so nothing is copied.
        chunk = np.asarray(block.base)[: self._chunk_bytes + _CHECKSUM_BYTES]
        chunk[block.nbytes :] = 0
        checksum = fletcher32(chunk[:-_CHECKSUM_BYTES])
        chunk.data[-_CHECKSUM_BYTES:] = checksum.to_bytes(_CHECKSUM_BYTES, "little")
        n_rows = self._n_rows + len(block)
        if n_rows > self._extent or (is_last and n_rows < self._extent):
            # Growing is slow, and rows that are never written take no room.
            self._extent = n_rows if is_last else 4 * n_rows
            self._id.set_extent((self._extent, *block.shape[1:]))
        self._id.write_direct_chunk((self._n_rows, *(0,) * (block.ndim - 1)), chunk.data)
        self._n_rows = n_rows
        self.n_bytes += block.nbytes


class RunWriter:
    """Builds a file under a temporary name. Unless `finish` names it, it is removed on exit."""

    def __init__(self, final: Path, version: int = 1) -> None:
        self._final = final
        self._partial = partial_path(final)
        self._tables: dict[str, _Table] = {}
        self._failure: JobFailed | None = None
        with self._writing():
            self._file = create_file(self._partial, version)

    def __enter__(self) -> "RunWriter":
        return self

    def __exit__(self, *exception: object) -> None:
        with contextlib.suppress(OSError):
            self._partial.unlink()
        # After a failed write, closing fails too and can crash HDF5.
        if self._failure is None:
            with contextlib.suppress(OSError, RuntimeError):
                self._file.close()

    def put(self, name: str, vector: NDArray) -> None:
        # The checksum takes whole words, so rows of an odd size are padded to a multiple of four.
        block = new_block(len(vector) + (vector.itemsize % 4 and -len(vector) % 4), vector.dtype)
        block[: len(vector)] = vector
        with self._writing():
            _Table(self._file, name, block, grows=False).append(block[: len(vector)], is_last=True)

    def put_compressed(self, name: str, vector: NDArray) -> None:
        """For a vector that many runs share, and that is therefore compressed only once."""
        with self._writing():
            layout = _layout(vector.shape, False, True)
            dataset = h5py.h5d.create(self._file.id, name.encode(), hdf_type(vector.dtype), *layout)
            dataset.write_direct_chunk((0,), _compressed(vector.tobytes(), vector.dtype))

    def n_bytes(self, name: str) -> int:
        return self._tables[name].n_bytes if name in self._tables else 0

    def append(self, name: str, block: NDArray, is_last: bool) -> None:
        """Add rows from the start of a `new_block`. Only the last may be fewer than the first."""
        with self._writing():
            if name not in self._tables:
                self._tables[name] = _Table(self._file, name, block, grows=not is_last)
            self._tables[name].append(block, is_last)

    def finish(self, info: RunInfo, approve: Callable[[Path], bool]) -> None:
        """Close the file, and give it its name if `approve(temporary path)`."""
        with self._writing():
            describe_run(self._file, info)
            self._file.close()
        if not approve(self._partial):
            return
        with self._writing():
            if info.provenance["seconds"] > _SECONDS_WORTH_A_SYNC:
                flush_to_disk(self._partial)
            self._partial.replace(self._final)

    @contextlib.contextmanager
    def _writing(self) -> Iterator[None]:
        # Kept, so that a user's `except Exception` cannot turn a failed write into a gap.
        if self._failure:
            raise self._failure
        try:
            yield
        except (OSError, RuntimeError, ValueError) as error:
            self._failure = write_failure(self._final, error)
            raise self._failure from error


def write_failure(path: Path, error: Exception) -> JobFailed:
    # HDF5 gives the system's error number only inside a long message.
    found = re.search(r"errno = ([0-9]+)", str(error))
    number = int(found[1]) if found else getattr(error, "errno", None)
    if number in (errno.ENOENT, errno.ESTALE):
        return FileLost(f"cannot write {path}: its folder or its temporary file was removed")
    return JobFailed(
        f"cannot write {path}: {os.strerror(number) if number else error}; "
        "make room there, or store less with --populations first"
    )
