"""A result folder's list of the edits that the user has declared to change no result."""

import contextlib
import json
from pathlib import Path

_NAME = ".kept"


class Kept:
    def __init__(self, out: Path, *, declares: bool = False) -> None:
        """With `declares`, every edit that it is asked about is accepted."""
        self._file, self.declares = out.absolute() / _NAME, declares
        self._edits: set[str] = set()
        self.new: list[tuple[str, ...]] = []
        with contextlib.suppress(OSError):
            self._edits.update(self._file.read_text(errors="replace").splitlines())

    def __bool__(self) -> bool:
        return self.declares or bool(self._edits)

    def accepts(self, *edit: str) -> bool:
        """An edit is named by what was edited, and its versions before and after."""
        if self.declares and not self.has(*edit):
            self._edits.add(json.dumps(edit))
            self.new.append(edit)
        return self.has(*edit)

    def has(self, *edit: str) -> bool:
        return json.dumps(edit) in self._edits

    def save(self) -> None:
        """From here on it accepts only what is declared."""
        if self.new:
            with self._file.open("a") as file:
                file.write("".join(f"\n{json.dumps(edit)}" for edit in self.new))
        self.declares = False
