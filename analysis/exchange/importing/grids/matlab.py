"""A MATLAB file, v5 to v7.3, to a grid for each numeric variable."""

import io
import math
import struct
import zlib
from collections.abc import Iterable
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from analysis.exchange.importing.grids.grid import Row
from analysis.exchange.importing.grids.limits import check_cells, check_size
from rde_mpi.errors import InputError

_HEADER_BYTES = 128
_COMPRESSED = 15
_STEP = 1 << 14  # unpacks to 17 MB at most
_NUMERIC = {"double", "single"} | {f"{u}int{bits}" for u in ("", "u") for bits in (8, 16, 32, 64)}


def read_matlab(content: bytes) -> dict[str, list[Row]]:
    is_hdf5 = content[512:516] == b"\x89HDF"
    arrays = _read_v73(content) if is_hdf5 else _read_v5(content)
    matrices = {
        name: array if array.ndim == 2 else np.atleast_2d(array.squeeze())
        for name, array in arrays.items()
        if array.dtype.kind in "fiu" and array.squeeze().ndim <= 2
    }
    if not matrices:
        raise InputError(
            "it holds no real matrix of two dimensions; structs, cells and tables are not read, "
            "so save each function's checkpoints × runs as a plain variable"
        )
    check_cells(0, n_rows=sum(map(len, matrices.values())))
    return {
        name: [Row(line, cells) for line, cells in enumerate(matrix.astype(float).tolist(), 1)]
        for name, matrix in matrices.items()
    }


def _read_v5(content: bytes) -> dict[str, NDArray[Any]]:
    import scipy.io

    _check_unpacked_size(content)
    variables = scipy.io.whosmat(io.BytesIO(content))
    shapes = {name: shape for name, shape, kind in variables if kind in _NUMERIC}
    _check_shapes(shapes.values())
    arrays = scipy.io.loadmat(io.BytesIO(content), variable_names=list(shapes))
    return {name: arrays[name] for name in shapes}


def _check_unpacked_size(content: bytes) -> None:
    """Count what the variables unpack to, without keeping it: their headers may understate it."""
    order = "<" if content[_HEADER_BYTES - 2 : _HEADER_BYTES] == b"IM" else ">"
    position, total = _HEADER_BYTES, 0
    while position + 8 <= len(content):
        kind, size = struct.unpack_from(f"{order}II", content, position)
        element = memoryview(content)[position + 8 : position + 8 + size]
        position += 8 + size
        if kind != _COMPRESSED:
            total += len(element)
            continue
        stream = zlib.decompressobj()
        for start in range(0, len(element), _STEP):
            total += len(stream.decompress(element[start : start + _STEP]))
            check_size(total)
            if stream.eof:
                break


def _read_v73(content: bytes) -> dict[str, NDArray[Any]]:
    with h5py.File(io.BytesIO(content), "r") as file:
        datasets = {
            name: file[name]
            for name in file
            if isinstance(file.get(name, getlink=True), h5py.HardLink) and _is_matrix(file[name])
        }
        # A chunk is unpacked whole, however little of it is in use.
        _check_shapes(max(d.shape, d.chunks or (), key=math.prod) for d in datasets.values())
        # MATLAB stores by columns.
        return {name: np.asarray(dataset[()]).T for name, dataset in datasets.items()}


def _is_matrix(item: h5py.HLObject) -> bool:
    if not isinstance(item, h5py.Dataset) or item.external or item.is_virtual:
        return False
    kind = np.bytes_(item.attrs.get("MATLAB_class", b"double")).decode()
    return kind in _NUMERIC and item.dtype.kind in "fiu" and "MATLAB_empty" not in item.attrs


def _check_shapes(shapes: Iterable[tuple[int, ...]]) -> None:
    n_cells = sum(map(math.prod, shapes))
    check_size(8 * n_cells)  # as doubles
    check_cells(n_cells, n_rows=0)
