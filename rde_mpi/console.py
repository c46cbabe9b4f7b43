"""What both command lines share: one-line errors, number lists and plain tables."""

import argparse
import re
import signal
import sys
from collections.abc import Iterable, Sequence
from typing import NoReturn

from rde_mpi.errors import CommandFailed, InputError, JobFailed, Stopped

_MAX_LISTED = 10_000


class Parser(argparse.ArgumentParser):
    """Raises `InputError` with one line where argparse prints its usage and exits."""

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def say(message: str) -> None:
    """Write a message to stderr in one piece, so that ranks do not interleave."""
    sys.stderr.write(message + "\n")
    sys.stderr.flush()


def report_error(error: InputError | CommandFailed | Stopped) -> int:
    """Print an error, and return the exit status that goes with it."""
    resume = "Finished runs are kept; repeat the command to resume."
    if isinstance(error, Stopped):
        say(f"Stopped by {signal.Signals(error.signal_number).name}. {resume}")
        return 128 + error.signal_number
    say(f"error: {error}\n{resume}" if isinstance(error, JobFailed) else f"error: {error}")
    return 2 if isinstance(error, InputError) else 1


def parse_numbers(text: str, option: str) -> list[int]:
    """Expand `1,3-5` to [1, 3, 4, 5], without repeats. `option` is named in errors."""
    numbers: dict[int, None] = {}
    for part in text.split(","):
        match = re.fullmatch(r"\s*([0-9]{1,18})\s*(?:-\s*([0-9]{1,18})\s*)?", part)
        if not match:
            raise InputError(f"{option} {text!r} is not a list of numbers; write it like 1,3-30")
        first, last = int(match[1]), int(match[2] or match[1])
        if last < first:
            raise InputError(f"{option} {part} runs backwards; write {last}-{first}")
        if len(numbers) + last - first >= _MAX_LISTED:
            raise InputError(
                f"{option} {text} lists more than {_MAX_LISTED:,} numbers; "
                "give only those that exist, like 1,3-30"
            )
        numbers.update(dict.fromkeys(range(first, last + 1)))
    return list(numbers)


def format_numbers(numbers: Iterable[int]) -> str:
    """Condense [1, 3, 4, 5] to `1,3-5`."""
    spans: list[list[int]] = []
    for number in sorted(set(numbers)):
        if spans and spans[-1][1] == number - 1:
            spans[-1][1] = number
        else:
            spans.append([number, number])
    return ",".join(str(first) if first == last else f"{first}-{last}" for first, last in spans)


def format_bytes(n_bytes: float) -> str:
    for unit, size in (("TB", 1e12), ("GB", 1e9), ("MB", 1e6)):
        if n_bytes >= size:
            return f"{n_bytes / size:,.1f} {unit}"
    return f"{n_bytes / 1e3:.0f} kB"


def count(n: int, noun: str) -> str:
    return f"{n:,} {noun}{'' if n == 1 else 's'}"


def printable(text: str) -> str:
    """Escape control characters, so that a name cannot drive the terminal or break a row."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def format_table(header: Sequence[str], rows: Iterable[Sequence[str]], n_left: int = 1) -> str:
    """Align columns: the first `n_left` to the left and the others to the right."""
    lines = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width * bool(name) for name, width in zip(header, widths, strict=True)])
    return "\n".join(
        "  ".join(
            cell.ljust(width) if i < n_left else cell.rjust(width)
            for i, (cell, width) in enumerate(zip(line, widths, strict=True))
        ).rstrip()
        for line in lines
    )
