"""Bytes to text."""

import codecs
import re

from analysis.exchange.importing.grids.grid import NoResults
from rde_mpi.errors import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")
_TERMINAL_NOISE = re.compile(r"\0|\x1b\[[0-9;]*m")
_UNDECODED = re.compile("[\udc80-\udcff]")


def decode(content: bytes, encoding: str | None) -> str:
    """Return the text, with one kind of line end.

    A legacy code page is never guessed. Numbers are the same in all of them, so its other bytes
    stay undecoded, and matter only if a name holds them: see `check_decoded`.
    """
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    name = marked or encoding or _unmarked_encoding(content[:4096])
    try:
        text = content.decode(name, "surrogateescape" if name == "utf-8" else "strict")
    except UnicodeError:
        raise InputError(f"it is cut short or not {name} text; check --encoding") from None
    start = text[:4096]
    if len(_CONTROL.findall(start)) > len(start) / 20:
        raise NoResults("it is not text, .xlsx or .mat; save it as one of these")
    text = _TERMINAL_NOISE.sub("", text)
    # Programs of the DOS era end a file with Ctrl-Z.
    return text.strip("\ufeff\x1a").replace("\r\n", "\n").replace("\r", "\n")


def check_decoded(name: str) -> None:
    if _UNDECODED.search(name):
        shown = _UNDECODED.sub("?", name)
        raise InputError(
            f"the name {shown!r} is not UTF-8; give the file's code page, like --encoding cp1252"
        )


def _unmarked_encoding(start: bytes) -> str:
    """Recognise UTF-16 by the zero byte that it puts beside every digit."""
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return name
    return "utf-8"
