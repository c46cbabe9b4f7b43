"""A user's function, named as `file.py:function` or `module:function`, or passed directly."""

import functools
import hashlib
import importlib
import inspect
import sys
import traceback
import types
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rde_mpi.errors import InputError


@dataclass(frozen=True)
class UserCode:
    name: str
    digest: str  # SHA-256 of the source
    reference: str = ""  # finds the function again; empty if it was passed directly
    function: Callable[..., Any] | None = None

    @classmethod
    def of(cls, given: str | Callable[..., Any]) -> "UserCode":
        if not isinstance(given, str):
            inner = getattr(given, "func", given)  # of a functools.partial
            name = getattr(inner, "__name__", type(inner).__name__)
            return cls(name, digest_of(_source_of(given)), function=given)
        place, _, name = given.rpartition(":")
        if not place or not name.isidentifier():
            raise InputError(f"{given!r} does not name a function; write it like mine.py:function")
        if place.endswith(".py"):
            place = str(Path(place).expanduser().absolute())
        code = cls(name, _import(place)[1], f"{place}:{name}")
        code.load()
        return code

    def load(self) -> Callable[..., Any]:
        if self.function is not None:
            return self.function
        place = self.reference.rpartition(":")[0]
        module, digest = _import(place)
        if digest != self.digest:
            raise InputError(f"{place} was edited while the job was running; restore it")
        function = getattr(module, self.name, None)
        if not callable(function):
            raise InputError(f"{place} has no function {self.name!r}; check the name")
        return function


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def forget_loaded() -> None:
    """Make the next job read the user's files afresh."""
    _import.cache_clear()


@functools.cache
def _import(place: str) -> tuple[types.ModuleType, str]:
    try:
        return _import_file(Path(place)) if place.endswith(".py") else _import_module(place)
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        lines = [f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == place]
        where = f" at line {lines[-1]}" if lines else ""
        raise InputError(
            f"cannot import {place}: {type(error).__name__}{where}: {error}"
        ) from error


def _import_file(path: Path) -> tuple[types.ModuleType, str]:
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}; check the path") from error
    # Under a name of its own, so that a file called random.py or analysis.py replaces nothing.
    module = types.ModuleType(f"_rde_mpi_user_{digest_of(bytes(path))[:12]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    _add_to_path(path.parent)
    # The very bytes that are hashed, never a cached compilation of earlier ones.
    exec(compile(source, str(path), "exec", dont_inherit=True), module.__dict__)
    return module, digest_of(source)


def _import_module(name: str) -> tuple[types.ModuleType, str]:
    _add_to_path(Path.cwd())  # `python -m` does so, but the console script does not
    module = importlib.import_module(name)
    file = getattr(module, "__file__", None)
    return module, digest_of(Path(file).read_bytes() if file else name.encode())


def _add_to_path(folder: Path) -> None:
    if str(folder) not in sys.path:
        sys.path.append(str(folder))


def _source_of(function: Any) -> bytes:
    if isinstance(function, functools.partial):
        return _source_of(function.func) + repr((function.args, function.keywords)).encode()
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
