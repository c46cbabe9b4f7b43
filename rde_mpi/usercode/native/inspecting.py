"""Ask the compiler what reaches a program by routes that its list of headers and its flags hide.

Its preprocessed text would not do for that: the system's macros expand there, `__LINE__` too.
"""

import os
import re
import shlex
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from rde_mpi.usercode.code import read_file
from rde_mpi.usercode.native.tokens import tokens_of

_LINE_MARKER = re.compile(r'# \d+ "((?:\\.|[^"\\])*)"')
_USERS_FOLDERS = ("CPATH", "C_INCLUDE_PATH", "CPLUS_INCLUDE_PATH")
# These move the folders in which a compiler finds its own headers.
_TOOLCHAIN_FLAG = re.compile(r"--sysroot|-isysroot|-stdlib|--target|--gcc-|-m(32|64)$")
# These warn or debug, say where files are, or define macros; the last two are seen by their effect.
_OTHERWISE_SEEN = re.compile(
    r"-(?:[DUILWg]|i(?:system|quote|dirafter)|rpath|fdebug|ffile-prefix|Xpreprocessor)|.*/"
)


class Hidden(NamedTuple):
    files: list[Path]  # every header that is not the system's, and libraries in the user's folders
    settings: list[str]  # the macros that it starts with, and the options of each stage
    response_files: list[Path]


def uncover(
    compiler: list[str], flags: list[str], language: str, preprocessed: str, linked: list[Path]
) -> Hidden:
    """`preprocessed` is the output of `-E -dD`, and `linked` are the linker's inputs."""
    response_files: list[Path] = []
    words = list(_spelled_out(flags, response_files))
    sections = _sections(preprocessed)
    system = _system_folders(compiler, words, language)
    headers = [
        path
        for path in map(Path, sections)
        if path.is_file() and not any(map(path.resolve().is_relative_to, system))
    ]
    folders = {
        Path(name).resolve() for name in re.findall(r"\0-L\0?([^\0]+)", "\0".join(["", *words]))
    }
    folders = {each for each in folders if not re.match(r"(/usr)?/lib", str(each))}
    libraries = [
        path
        for path in linked
        if str(path) in words or (path.parent.resolve() in folders and _flag_for(path) in words)
    ]
    files = [Path(os.path.abspath(path)) for path in [*headers, *libraries]]  # noqa: PTH100
    return Hidden(files, [*_macros(sections), *_options(words)], response_files)


def _spelled_out(flags: list[str], response_files: list[Path]) -> Iterator[str]:
    """Replace `@file` by its words, and `-Wl,a,b` by those that it hands on."""
    for word in flags:
        if word.startswith(("-Wa,", "-Wl,", "-Wp,")):
            yield from _spelled_out(word.split(",")[1:], response_files)
        elif word.startswith("@") and (file := Path(word[1:])).is_file():
            response_files.append(Path(os.path.abspath(file)))  # noqa: PTH100
            yield from _spelled_out(_words_in(file), response_files)
        else:
            yield word


def _words_in(file: Path) -> list[str]:
    text = os.fsdecode(read_file(file))
    try:
        return shlex.split(text)
    except ValueError:  # the compiler forgives an open quote
        return text.split()


def _sections(preprocessed: str) -> dict[str, list[str]]:
    """Map each file that was read, and the command line, to the macros that it sets."""
    sections: dict[str, list[str]] = {}
    current: list[str] = []
    for line in re.findall(r"(?m)^#.*", preprocessed):
        if marker := _LINE_MARKER.match(line):
            current = sections.setdefault(re.sub(r"\\(.)", r"\1", marker[1]), [])
        elif line.startswith(("#define ", "#undef ")):
            current.append(line)
    return sections


def _macros(sections: dict[str, list[str]]) -> list[str]:
    """Return those of the command line, without the reserved names that compilers add there."""
    lines = sections.get("<command-line>", []) + sections.get("<command line>", [])
    last = {re.split(r"\W+", line)[2]: line for line in lines}
    return [
        " ".join(token.text for token in tokens_of(os.fsencode(line)))
        for name, line in sorted(last.items())
        if not re.match(r"_[_A-Z]", name)
    ]


def _options(words: list[str]) -> Iterator[str]:
    for before, word in zip(["", *words], words, strict=False):
        is_value = before in ("-D", "-U", "-I", "-L", "-rpath")
        if not (is_value or _OTHERWISE_SEEN.match(word) or os.path.exists(word)):  # noqa: PTH110
            yield word


def _flag_for(library: Path) -> str:
    return "-l" + re.sub(r"^lib|\.(a|dylib|so[.\d]*)$", "", library.name)


def _system_folders(compiler: list[str], words: list[str], language: str) -> list[Path]:
    """Return where the compiler looks for headers when the user names no folder."""
    toolchain = [
        word
        for before, word in zip(["", *words], words, strict=False)
        if _TOOLCHAIN_FLAG.match(word) or before in ("--sysroot", "-isysroot")
    ]
    environment = {k: v for k, v in os.environ.items() if k not in _USERS_FOLDERS}
    command = [*compiler, *toolchain, "-E", "-v", f"-x{language}", os.devnull]
    said = subprocess.run(command, env=environment, stdin=subprocess.DEVNULL, capture_output=True)
    listed = re.findall(r"(?m)^ (/.*?)(?: \(framework directory\))?$", os.fsdecode(said.stderr))
    return [Path(name).resolve() for name in listed if os.path.isdir(name)]  # noqa: PTH112
