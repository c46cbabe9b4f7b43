"""Compile a user's file into a shared library."""

import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import cython_core
from rde_mpi.errors import InputError
from rde_mpi.usercode.code import read_file
from rde_mpi.usercode.native.inspecting import Hidden, uncover

SOURCE_SUFFIXES = (".c", ".cc", ".cpp", ".cxx")
_INCLUDE = Path(cython_core.__file__).resolve().parent / "include"
# Stored fingerprints leave these out, so this must not change. `uncover` looks behind them.
_HARMLESS_FLAG = re.compile(r"-(?:[ILWg]|isystem|fdebug|ffile-prefix)|[^-]")


class Build(NamedTuple):
    library: bytes
    files: list[Path]  # the sources, and the user's own headers, objects and libraries
    flags: list[str]  # the user's, with absolute paths
    options: list[str]  # those that may change results
    hidden: Hidden


def flags_file(path: Path) -> Path:
    return path.with_name(f"{path.name}.flags")


def with_paths(flags: list[str], folder: Path, convert: Callable[[Path], object]) -> list[str]:
    """Rewrite each flag that names an existing file or folder, as seen from `folder`."""

    def rewritten(word: str) -> str:
        prefix = next(filter(word.startswith, ("-I", "-L", "-isystem", "@")), "")
        name = word.removeprefix(prefix)
        is_path = name and not name.startswith("-") and (folder / name).exists()
        return f"{prefix}{convert(Path(os.path.abspath(folder / name)))}" if is_path else word  # noqa: PTH100

    return list(map(rewritten, flags))


def library_flags() -> list[str]:
    # With -Bsymbolic a global called `step` or `index` is the program's, not the C library's.
    linking = ["-Wl,-Bsymbolic"] if sys.platform == "linux" else []
    return [f"-I{_INCLUDE}", "-fPIC", "-shared", "-ffp-contract=off", *linking]


def build(path: Path) -> Build:
    language, variable, default, own = (
        ("c", "CC", "cc", "CFLAGS") if path.suffix == ".c" else ("c++", "CXX", "c++", "CXXFLAGS")
    )
    compiler = _words(os.environ.get(variable, ""), f"${variable}") or [default]
    if (file := flags_file(path)).is_file():
        flags = with_paths(_words(os.fsdecode(read_file(file)), str(file)), path.parent, str)
    else:
        text = f"{os.environ.get(own, '')} {os.environ.get('LDFLAGS', '')}"
        flags = with_paths(_words(text, f"${own} or $LDFLAGS"), Path.cwd(), str)
    # The linker is to refuse what is undefined, and to list its inputs.
    linking = ["-lm", *["-Wl,-z,defs", "-Wl,-t"] * (sys.platform == "linux")]
    command = [*compiler, "-O2", *library_flags(), str(path), *flags]
    with tempfile.TemporaryDirectory(prefix="rde-mpi-") as folder:
        library = Path(folder, "library.so")
        listed = _run([*command, "-o", str(library), *linking], path, variable).splitlines()
        content = library.read_bytes()
    inputs = [each for each in map(Path, listed) if each.is_file()]
    linked = [
        each
        for each in inputs
        if str(each) in flags or each.is_relative_to(path.parent) or each.is_relative_to(Path.cwd())
    ]
    files = [path, *_prerequisites(_run([*command, "-MM"], path, variable)), *linked]
    hidden = uncover(
        compiler, flags, language, _run([*command, "-E", "-dD"], path, variable), inputs
    )
    return Build(
        content,
        _users(files),
        flags,
        [word for word in _joined([*compiler, *flags]) if not _HARMLESS_FLAG.match(word)],
        hidden._replace(files=_users(hidden.files)),
    )


def _users(files: list[Path]) -> list[Path]:
    return [each for each in dict.fromkeys(files) if each.resolve().parent != _INCLUDE]


def _words(text: str, origin: str) -> list[str]:
    try:
        return shlex.split(text)
    except ValueError as error:
        raise InputError(f"{origin} cannot be split into words ({error}); correct it") from None


def _joined(words: list[str]) -> list[str]:
    """Write `-D NAME` as `-DNAME`."""
    return re.sub(r"(?<![^\0])(-[DU])\0", r"\1", "\0".join(words)).split("\0")


def _run(command: list[str], path: Path, variable: str) -> str:
    try:
        ended = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True)
    except OSError as error:
        raise InputError(
            f"cannot run the compiler {command[0]}: {error.strerror}; "
            f"install one, or name it in ${variable}"
        ) from error
    if ended.returncode:
        said = ended.stderr.decode(errors="replace").rstrip()
        if "undefined reference" in said:
            said += f"\nList any further source files or libraries in {flags_file(path)}"
        raise InputError(f"cannot compile {path}:\n{said}")
    return os.fsdecode(ended.stdout)


def _prerequisites(rules: str) -> list[Path]:
    """Read the files that the compiler lists for make."""
    words = re.findall(r"(?:\\[ #]|\S)+", rules.replace("\\\n", " "))
    names = (re.sub(r"\\([ #])", r"\1", word).replace("$$", "$") for word in words)
    return [Path(os.path.abspath(name)) for name in names if Path(name).is_file()]  # noqa: PTH100
