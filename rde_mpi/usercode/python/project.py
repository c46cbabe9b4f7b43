"""Where a script's project lies, so that moving it does not look like an edit."""

import contextlib
import os
import sys
from pathlib import Path
from typing import NamedTuple

from rde_mpi.usercode.files import absolute
from rde_mpi.usercode.python.locality import file_of, is_local


class Project(NamedTuple):
    folder: Path
    script: str  # its text; empty in a notebook

    @classmethod
    def of_this_program(cls) -> "Project":
        file = file_of(sys.modules["__main__"])
        if file and is_local(file):
            with contextlib.suppress(OSError):
                return cls(absolute(file).parent, Path(file).read_text(errors="replace"))
        return cls(Path.cwd(), "")

    def place_of(self, text: str) -> str | None:
        """Spell a path that was worked out from the project's own without where that lies."""
        if not text.startswith("/") or "\0" in text or "/".join(text.split("/")[:3]) in self.script:
            return None
        # A script may or may not resolve links.
        shared = max(
            (os.path.commonpath([text, folder]) for folder in (self.folder, self.folder.resolve())),
            key=len,
        )
        if shared == "/" or not text.startswith(shared):
            return None
        is_inside = shared in (str(self.folder), str(self.folder.resolve()))
        return ("." if is_inside else "..") + text[len(shared) :]
