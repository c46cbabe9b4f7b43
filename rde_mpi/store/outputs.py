"""A result folder's list of the files that users' code has written, which are not its data."""

import contextlib
import json
import os
from collections.abc import Iterable
from pathlib import Path

_NAME = ".written"


class Outputs:
    """Shared by all workers, since one may read a cache that another writes."""

    def __init__(self, out: Path) -> None:
        self._file, self._home = out.absolute() / _NAME, Path.cwd()
        self._names: set[str] = set()
        self._n_read = 0

    def __contains__(self, path: Path) -> bool:
        return not self._names.isdisjoint(self._names_of(path))

    def refresh(self) -> None:
        with contextlib.suppress(OSError), self._file.open("rb") as file:
            file.seek(self._n_read)
            content = file.read().rpartition(b"\n")[0]
            self._n_read += len(content)
            for line in content.splitlines():
                with contextlib.suppress(TypeError, ValueError):  # two hosts may write at once
                    self._names.update(json.loads(line))

    def add(self, paths: Iterable[Path]) -> None:
        if new := [path for path in paths if path not in self]:
            self._names.update(name for path in new for name in self._names_of(path))
            with contextlib.suppress(OSError), self._file.open("a") as file:
                file.write("".join(json.dumps(self._names_of(path)) + "\n" for path in new))

    def _names_of(self, path: Path) -> list[str]:
        """One holds after the project has moved, and the other in another current folder."""
        return [os.path.relpath(path, self._home), str(path)]
