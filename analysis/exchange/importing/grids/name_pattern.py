"""`--names`: a pattern like `{algorithm}{function}_{dim}`, which says what file names hold."""

import functools
import re
from pathlib import Path

from analysis.exchange.importing.grids.grid import clean
from rde_mpi.errors import InputError

_FIELDS = {"{algorithm}": "[^/]+?", "{function}": "[0-9]+", "{dim}": "[0-9]+"}
_PIECE = re.compile(r"(\{[^{}]*\}|\*+)")


@functools.lru_cache(maxsize=1)
def compile_names(pattern: str) -> re.Pattern[str]:
    parts, seen = [], set()
    for piece in _PIECE.split(clean(pattern)):
        if piece in _FIELDS:
            name = piece[1:-1]
            parts.append(f"(?P={name})" if name in seen else f"(?P<{name}>{_FIELDS[piece]})")
            seen.add(name)
        elif "{" in piece or "}" in piece:
            raise InputError(f"--names has {piece!r}; use {', '.join(_FIELDS)} and *")
        else:
            parts.append("[^/]*?" if piece.startswith("*") else re.escape(piece))
    if not seen:
        raise InputError(f"--names {pattern!r} has none of {', '.join(_FIELDS)}; add one")
    if re.search(r"\{(function|dim)\}\**\{(function|dim)\}", pattern):
        raise InputError(f"--names {pattern!r} does not say where one number ends; separate them")
    return re.compile(f"(?:^|/){''.join(parts)}\\Z")


def match_names(pattern: str, path: Path) -> dict[str, str] | None:
    """Match the end of the path, without its extension or with it."""
    whole = clean(path.absolute().as_posix())
    for text in (whole.removesuffix(path.suffix), whole):
        if match := compile_names(pattern).search(text):
            return match.groupdict()
    return None
