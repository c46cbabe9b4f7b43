"""The plain hash of a passed function by which release 0.1.0 knew it."""

import contextlib
import functools
import inspect
import types
from typing import Any

import numpy as np

from rde_mpi.usercode.hashing import digest_of


def source_hash_of(function: Any) -> str:
    """Stored runs without a fingerprint are known by this, so it must not change."""
    return digest_of(_source_of(function))


def _source_of(function: Any) -> bytes:
    """Return a function's source, and the constants that were bound to it when it was made."""
    if isinstance(function, functools.partial):
        return _source_of(function.func) + _constant((function.args, *function.keywords.items()))
    bound = [getattr(function, "__defaults__", None)]
    for cell in getattr(function, "__closure__", None) or ():
        with contextlib.suppress(ValueError):  # not assigned yet
            bound.append(cell.cell_contents)
    return _own_source(function) + _constant(tuple(bound))


def _constant(value: Any) -> bytes:
    """Describe numbers, text and arrays. Other objects have no description that lasts."""
    if isinstance(value, tuple):
        return b",".join(map(_constant, value))
    if isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
        return value.tobytes()
    return repr(value).encode() if isinstance(value, int | float | str) else b"?"


def _own_source(function: Any) -> bytes:
    try:
        is_plain = inspect.isroutine(function)
        return inspect.getsource(function if is_plain else type(function)).encode()
    except (OSError, TypeError):
        # Typed at a prompt, or compiled.
        code = getattr(function, "__code__", None)
        return _bytecode(code) if code else type(function).__qualname__.encode()


def _bytecode(code: types.CodeType) -> bytes:
    constants = [_bytecode(c) if isinstance(c, types.CodeType) else c for c in code.co_consts]
    return code.co_code + repr((constants, code.co_names)).encode()
