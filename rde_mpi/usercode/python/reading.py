"""Notice the files that a user's Python code reads, writes and runs."""

import contextlib
import functools
import importlib.util
import os
import sys
import traceback
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import Any

from cython_core.calls import Within
from rde_mpi.usercode.files import (
    Files,
    Overwriting,
    Use,
    absolute,
    is_of_the_system,
    program_named,
    stamp_of,
    words_of_command,
)
from rde_mpi.usercode.python.locality import is_installed, is_local

_active: list["Reading"] = []
_OURS = (is_local.__module__, "rde_mpi.store", "rde_mpi.experiment.data", "rde_mpi.parallel")


class Reading(Files):
    """Collects while it is `under_way`. Several may be at once."""

    def __init__(
        self, on_overwrite: Overwriting | None = None, source: Collection[Path] = ()
    ) -> None:
        super().__init__()
        _install_hook()
        self._home, self._on_overwrite = Path.cwd(), on_overwrite
        self._is_alone = self._is_last = False
        self._source = source  # which a fingerprint covers

    __eq__ = object.__eq__  # so that the list of active ones tells two apart

    @contextlib.contextmanager
    def under_way(self) -> Iterator["Reading"]:
        _active.append(self)
        try:
            yield self
        finally:
            _active.remove(self)

    def around(self, function: Callable[..., Any]) -> Callable[..., Any]:
        """Its files are its alone, as a problem's are not those of the algorithm calling it."""
        self._is_alone = True
        return Within(_active, self, function)

    def listen_to_the_end(self) -> None:
        """Nobody will ask afterwards, so new files too are reported at once."""
        self._is_last = True
        _active.append(self)

    def code(self) -> list[Path]:
        """Return the Python files that it read. One that another program runs is data."""
        return sorted(path for path, use in self.used.items() if path.suffix == ".py" and use.stamp)

    def note_use(self, name: str, *, is_seen: bool = True) -> None:
        path = absolute(_source_if_cached(name))
        is_new = path not in self.used and path not in self._source
        if is_new and (stamp := stamp_of(path)) and _is_the_users(path):
            is_relative = not name.startswith("/") and Path.cwd() == self._home
            self.used[path] = Use(is_relative, stamp if is_seen else None)

    def note_write(self, name: str) -> None:
        path = absolute(name)
        if path not in self.written and _is_the_users(path):
            self.written.add(path)
            if self._on_overwrite and (self._is_last or stamp_of(path)):
                self._on_overwrite(path)


def _listening() -> Iterator[Reading]:
    for reading in reversed(list(_active)):
        yield reading
        if reading._is_alone:
            return


def note_read(name: str) -> None:
    for reading in _listening():
        reading.note_use(name)


def _is_the_users(path: Path) -> bool:
    return not (is_of_the_system(path) or "__pycache__" in path.parts or is_installed(path))


def _source_if_cached(name: str) -> str:
    with contextlib.suppress(ValueError):
        return importlib.util.source_from_cache(name) if name.endswith(".pyc") else name
    return name


@functools.cache
def _install_hook() -> None:
    sys.addaudithook(_hear)


def _hear(event: str, arguments: tuple) -> None:
    if _active and event in _LISTENERS and not _is_a_librarys_business():
        with contextlib.suppress(OSError, TypeError, ValueError):  # as for a file's number
            for reading in _listening():
                _LISTENERS[event](reading, *arguments)


def _is_a_librarys_business() -> bool:
    """Whether a package sets itself up, a warning quotes source, or the harness is at work."""
    for frame, _ in traceback.walk_stack(sys._getframe(2)):
        file = frame.f_code.co_filename
        module = str(frame.f_globals.get("__name__"))
        if module == "tokenize" or module.startswith(_OURS):
            return True
        if module.startswith("rde_mpi.experiment"):  # it called a library's function as the user's
            return False
        if is_local(file) or module == "__main__":
            return False
        if frame.f_code.co_name == "<module>" and not file.startswith("<"):
            return True
    return False


def _opened(reading: Reading, file: Any, mode: object, flags: int) -> None:
    name = os.fsdecode(file)
    if flags & (os.O_WRONLY | os.O_TRUNC | os.O_APPEND | os.O_EXCL):
        reading.note_write(name)
    elif flags & os.O_RDWR:
        _connected(reading, name)
    else:
        reading.note_use(name)


def _connected(reading: Reading, file: Any) -> None:
    name = os.fsdecode(file)
    reading.updated.add(absolute(name))
    if stamp_of(Path(name)):
        reading.note_use(name)
    else:
        reading.note_write(name)


def _started(reading: Reading, command: Any, folder: Any = None) -> None:
    reading.may_write_unseen = True
    parts = [command] if isinstance(command, str | bytes | os.PathLike) else command
    texts = [os.fsdecode(part) for part in parts]
    words = [word for text in texts for word in (text, *words_of_command(text))]
    if words and (program := program_named(words[0])) and not _is_python(program):
        reading.note_use(str(program) if "/" not in words[0] else words[0], is_seen=False)
    for word in words:
        if not _is_python(Path(word)):
            reading.note_use(str(Path(os.fsdecode(folder or "."), word)), is_seen=False)


def _is_python(program: Path) -> bool:
    return os.path.realpath(program) == os.path.realpath(sys.executable)


_LISTENERS: dict[str, Any] = {
    "open": _opened,
    "ctypes.dlopen": lambda reading, name: reading.note_use(os.fsdecode(name)),
    "sqlite3.connect": _connected,
    "os.rename": lambda reading, old, new, *_: reading.note_write(os.fsdecode(new)),
    "subprocess.Popen": lambda reading, _, command, folder, env: _started(reading, command, folder),
    "os.system": _started,
    "os.posix_spawn": lambda reading, _, command, env: _started(reading, command),
}
