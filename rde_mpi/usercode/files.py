"""The files other than its source that a user's code uses: data, scripts and libraries."""

import contextlib
import os
import re
import shlex
import shutil
import stat
from collections.abc import Callable, Container, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

Stamp = tuple[int, int, int]  # the size, and the times of the last write and the last change

_SYSTEM = ("/bin/", "/dev/", "/etc/", "/lib/", "/lib64/", "/proc/", "/run/", "/sbin/", "/sys/",
           "/usr/bin/", "/usr/lib", "/usr/sbin/", "/usr/share/", "/System/")  # fmt: skip
_STARTERS = {"subprocess", "system", "popen", "Popen", "unix"}
_WRITERS = {"ofstream", "fstream", "save", "dlmwrite", "csvwrite"}
_WRITE_MODE = re.compile(r"[wa][-+bt]{0,2}|r\+")
_DEEPEST_FOLDER = 2


class Use(NamedTuple):
    is_relative: bool  # to the job's folder; or else it is expected to move with the code
    stamp: Stamp | None = None  # when it was seen being read


@dataclass
class Files:
    used: dict[Path, Use] = field(default_factory=dict)
    written: set[Path] = field(default_factory=set)
    updated: set[Path] = field(default_factory=set)  # opened for both reading and writing
    may_write_unseen: bool = False  # through another program, or a library such as HDF5

    def add(self, other: "Files") -> None:
        self.used = other.used | self.used
        self.written |= other.written
        self.updated |= other.updated
        self.may_write_unseen |= other.may_write_unseen

    def take(self) -> "Files":
        """Return what it holds, and start again."""
        taken = Files(self.used, self.written, self.updated, self.may_write_unseen)
        self.used, self.written, self.updated = {}, set(), set()
        return taken


Overwriting = Callable[[Path], None]


def stamp_of(path: Path) -> Stamp | None:
    """Return None unless it is an ordinary file."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    is_file = stat.S_ISREG(status.st_mode)
    return (status.st_size, status.st_mtime_ns, status.st_ctime_ns) if is_file else None


def is_of_the_system(path: Path) -> bool:
    return str(path).startswith(_SYSTEM) and not str(path).startswith(("/dev/shm/", "/run/media/"))


def absolute(path: str | os.PathLike[str]) -> Path:
    """Without `..`, so that a file has one name. Links are kept, since they may be turned."""
    return Path(os.path.abspath(path))  # noqa: PTH100


def files_named(
    texts: Iterable[str], words: Iterable[str], homes: Iterable[Path], source: Container[Path]
) -> Files:
    """Return the files that a source's quoted `texts` name, here or in the code's `homes`.

    `words` are its identifiers, which tell whether a text may be a command. The files of the
    `source` itself are left out.
    """
    texts = {text for text in texts if 0 < len(text) < 1000 and "\0" not in text}
    words = set(words)
    starts_programs = bool(words & _STARTERS)
    writes = bool(words & _WRITERS) or any(map(_WRITE_MODE.fullmatch, texts))
    files = Files(may_write_unseen=starts_programs or writes)
    if starts_programs:
        texts |= {word for text in texts for word in words_of_command(text)}
    # As in `folder + "/mesh.h5"`. A text of dots and slashes alone names nothing of the user's.
    names = sorted(name for t in texts for name in {t, t.lstrip("/")} if name.strip("./"))
    places = dict.fromkeys(homes, False) | {Path.cwd(): True}
    for _ in range(_DEEPEST_FOLDER + 1):  # as in `HERE / "data" / "mesh.h5"`
        folders = {}
        for place, is_relative in places.items():
            for name in names:
                path = absolute(place / os.path.expanduser(name))  # noqa: PTH111
                use = Use(is_relative and not name.startswith(("/", "~")))
                if os.path.isdir(path):  # noqa: PTH112
                    folders[path] = use.is_relative
                elif stamp_of(path) and not is_of_the_system(path) and path not in source:
                    files.used.setdefault(path, use)
        places = folders
    return files


def words_of_command(command: str) -> list[str]:
    with contextlib.suppress(ValueError):
        lexer = shlex.shlex(command, posix=True, punctuation_chars=True)
        lexer.whitespace_split = True
        return list(lexer)
    return command.split()


def program_named(word: str) -> Path | None:
    found = shutil.which(word)
    return absolute(found) if found else None
