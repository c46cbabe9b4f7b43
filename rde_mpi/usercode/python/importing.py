"""Import a user's file in a worker, as their own scripts would, and note all that it reads."""

import builtins
import functools
import importlib
import importlib.util
import os
import sys
import time
import traceback
import types
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib.machinery import ModuleSpec, SourceFileLoader
from pathlib import Path
from typing import Any

from rde_mpi.errors import InputError
from rde_mpi.usercode.code import read_file
from rde_mpi.usercode.files import Files, absolute
from rde_mpi.usercode.hashing import digest_of
from rde_mpi.usercode.python.generators import seed_for_import
from rde_mpi.usercode.python.locality import adopt, file_of, is_local
from rde_mpi.usercode.python.reading import Reading, note_read
from rde_mpi.usercode.python.sources import Source, find_top_level, local_sources

executed: dict[Path, Source] = {}  # every local module that this process ran, as it ran it
# What each of those read or imported as it ran, which no import statement need name.
_readings: dict[Path, Reading] = {}
_claimed: set[str] = set()  # the names of modules that earlier files use, or may in a run


@dataclass(frozen=True)
class Imported:
    module: types.ModuleType
    main: Source
    helpers: list[Source]
    files: Files  # that they used as they were imported
    folder: Path | None  # the current one, if the import changed it


class _UncachedLoader(SourceFileLoader):
    """A .pyc passes for current after an edit in the same second that keeps the file's size."""

    def get_code(self, name: str) -> types.CodeType:
        path = absolute(self.path)
        executed[path] = Source(name, path, path.read_bytes())
        if b"__import__" in executed[path].content:
            _watch_builtin_import()
        return compile(executed[path].content, self.path, "exec", dont_inherit=True)

    def exec_module(self, module: types.ModuleType) -> None:
        with Reading().under_way() as reading:
            super().exec_module(module)
        _readings[absolute(self.path)] = reading
        for path in reading.code():
            if path not in executed:  # as by `exec`, or by a loader of the user's own
                executed[path] = Source(_real_name(path), path, read_file(path))


class _LocalFinder:
    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
        others = (finder for finder in sys.meta_path if finder is not _LocalFinder)
        specs = (f.find_spec(name, path, target) for f in others if hasattr(f, "find_spec"))
        spec = next(filter(None, specs), None)
        if spec and type(spec.loader) is SourceFileLoader and is_local(spec.origin):
            spec.loader = _UncachedLoader(name, str(spec.origin))
        return spec


@functools.cache
def watch_imports() -> int:
    """Return the time since which this process does so."""
    sys.meta_path.insert(0, _LocalFinder)
    original = importlib.import_module

    @functools.wraps(original)
    def import_module(name: str, package: str | None = None) -> types.ModuleType:
        _note_use(module := original(name, package))
        return module

    importlib.import_module = import_module
    return time.time_ns()


@functools.cache
def _watch_builtin_import() -> None:
    """Only on need, since every import statement goes through it too."""
    original = builtins.__import__

    def watched(name: str, *arguments: Any, **keywords: Any) -> types.ModuleType:
        module = original(name, *arguments, **keywords)
        caller = sys._getframe().f_back
        if caller and "__import__" in caller.f_code.co_names:
            _note_use(sys.modules.get(name, module))
        return module

    builtins.__import__ = watched  # type: ignore[assignment]


def _note_use(module: object) -> None:
    """A module that another file has imported already is not read again."""
    if isinstance(module, types.ModuleType) and (file := file_of(module)):
        note_read(file)


def look_first_in(folders: list[Path]) -> None:
    sys.path[:0] = map(str, folders)


def function_at(reference: str) -> Callable[..., Any]:
    place, _, name = reference.rpartition(":")
    function = getattr(import_place(place).module, name, None)
    if not callable(function):
        raise InputError(f"{place} has no function {name!r}; check the name")
    return function


@functools.cache
def import_place(place: str) -> Imported:
    """Import `/path/file.py` or `module`. Afterwards the current folder is as it was."""
    watch_imports()
    seed_for_import()
    home = Path.cwd()
    try:
        module = _import_file(Path(place)) if place.endswith(".py") else _import_module(place)
        folder = Path.cwd()
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        lines = [f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == place]
        where = f" at line {lines[-1]}" if lines else ""
        raise InputError(
            f"cannot import {place}: {type(error).__name__}{where}: {error}"
        ) from error
    finally:
        os.chdir(home)
    # A relative entry would mean another folder in each run.
    sys.path[:] = [str(folder / entry) for entry in sys.path]
    file = file_of(module)
    path = absolute(file) if file else Path(module.__name__)
    content = path.read_bytes() if file else module.__name__.encode()
    main = executed.get(path) or Source(module.__name__, path, content)
    helpers, files = _helpers_of(main), Files()
    for source in (main, *helpers):
        files.add(_readings.get(source.path, Files()))
    _claimed.update(source.name.partition(".")[0] for source in (main, *helpers))
    return Imported(module, main, helpers, files, None if folder == home else folder)


def _helpers_of(main: Source) -> list[Source]:
    """Return the local code that it uses, directly or not, whatever else this process has run."""
    found, new = {main.path: main}, [main]
    while new:
        names = {name for source in new for name in (*source.imports(), source.package) if name}
        named = local_sources(names)
        readings = (_readings[source.path] for source in new if source.path in _readings)
        brought = (path for reading in readings for path in reading.code())
        paths = sorted({*named, *brought} - found.keys())
        new = [executed.get(path) or named[path] for path in paths]
        found.update(zip(paths, new, strict=True))
    return list(found.values())[1:]


def _import_file(path: Path) -> types.ModuleType:
    source = Source(_real_name(path), path, read_file(path))
    top = source.name.partition(".")[0]
    for folder in dict.fromkeys([path.parent, source.root]):
        _add_to_path(folder)
    is_free = "." not in path.stem and _rival(top, source.root) is None
    for name in sorted({name.partition(".")[0] for name in source.imports()} - {path.stem}):
        if rival := _rival(name, path.parent):
            raise InputError(
                f"{path} imports {name}, which would be {rival} rather than the one beside it; "
                "rename one of the two, or run them in separate jobs"
            )
    if is_free:
        return importlib.import_module(source.name)
    # Under a name of its own, so that a file called random.py or analysis.py replaces nothing.
    alias = f"_rde_mpi_user_{digest_of(bytes(path))[:12]}"
    spec = importlib.util.spec_from_file_location(
        alias, path, loader=_UncachedLoader(alias, str(path))
    )
    assert spec is not None and spec.loader is not None
    module = sys.modules[alias] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def _real_name(path: Path) -> str:
    parts = [] if path.stem == "__init__" else [path.stem]
    for folder in path.parents:
        if not (folder.name.isidentifier() and (folder / "__init__.py").is_file()):
            break
        parts.insert(0, folder.name)
    return ".".join(parts) or path.stem


def _rival(name: str, folder: Path) -> str | None:
    """Return what keeps `name` from meaning the module in `folder`, if there is one."""
    own = [path for path in (folder / f"{name}.py", folder / name / "__init__.py") if path.exists()]
    if not own:
        return None
    importlib.invalidate_caches()
    origin = getattr(find_top_level(name), "origin", None) or name
    if Path(origin).resolve() in map(Path.resolve, own):
        return None
    if not is_local(origin) or name in _claimed or name in sys.modules:
        return origin
    look_first_in([folder])  # the other is only a bystander, such as a copy in the current folder
    return None


def _import_module(name: str) -> types.ModuleType:
    _add_to_path(Path.cwd())  # `python -m` does so, but the console script does not
    if (spec := find_top_level(name.partition(".")[0])) and spec.name not in sys.modules:
        for place in spec.submodule_search_locations or filter(None, [spec.origin]):
            adopt(Path(place))
    return importlib.import_module(name)


def _add_to_path(folder: Path) -> None:
    if str(folder) not in sys.path:
        sys.path.append(str(folder))
