"""What the user can say about files that do not say it themselves."""

import codecs
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from rde_mpi.errors import InputError
from rde_mpi.problems import find_suite

CHOICES = {
    "numbering": ("cec2017", "cec2024"),
    "values": ("error", "raw"),
    "runs_in": ("columns", "rows"),
    "checkpoints": ("even", "log", "final"),
    "decimal": ("point", "comma"),
}
LARGEST_COUNT = 2**53  # beyond it, floats skip whole numbers


@dataclass(frozen=True, kw_only=True)
class Options:
    """The options of `import`; None leaves the matter to the file."""

    algorithm: str | None = None
    names: str | None = None
    suite: str | None = None
    function: int | None = None
    functions: Collection[int] | None = None
    dim: int | None = None
    max_evals: int | None = None
    numbering: str | None = None
    values: str | None = None
    runs_in: str | None = None
    checkpoints: str | None = None
    columns: Sequence[str] | None = None
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) not in (None, *choices):
                raise InputError(f"{flag(name)} {value!r} is unknown; give {' or '.join(choices)}")
        for name in ("function", "dim", "max_evals"):
            value = getattr(self, name)
            if value is not None and not (isinstance(value, int) and 0 < value < LARGEST_COUNT):
                raise InputError(f"{flag(name)} {value!r} must be a whole number from 1 to 2^53")
        for name in ("algorithm", "suite"):
            if (value := getattr(self, name)) is not None and not value.strip():
                raise InputError(f"{flag(name)} is empty; give a name")
        if self.suite is not None:
            object.__setattr__(self, "suite", stored_name(self.suite))
        if self.encoding is not None:
            try:
                codecs.lookup(self.encoding)
                "a".encode(self.encoding)
            except (LookupError, UnicodeError):
                raise InputError(
                    f"--encoding {self.encoding!r} is unknown; give one like cp1252, cp1251 or gbk"
                ) from None


def stored_name(suite: str) -> str:
    """Give a built-in suite the name under which its runs are stored."""
    return known.name if (known := find_suite(suite)) else suite


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")
