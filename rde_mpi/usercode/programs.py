"""What programs in several languages have in common."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from rde_mpi.errors import InputError, RunFailed
from rde_mpi.usercode.guarding import UsersObjective


def draw_seed(rng: np.random.Generator) -> int:
    return int(rng.integers(1, 2**31))  # so that it fits any integer type


def parameters_named(literals: Iterable[str]) -> dict[str, Any]:
    """A program asks for a parameter by name, so one of its quoted words is each one's."""
    return dict.fromkeys(sorted(text for text in literals if text.isidentifier()), ...)


def check_numbers(name: str, given: Mapping[str, Any]) -> None:
    for key, value in given.items():
        if not isinstance(value, int | float):
            raise InputError(f"{name} takes only numbers, true and false; {key}={value} is none")


def competition_year(problem: UsersObjective) -> int:
    """Return the year whose evaluator a program may call, or 0 if any stands for the problem."""
    match = re.fullmatch(r"cec(20[0-9]{2})(-.*)?", problem.identity[0])
    return int(match[1]) if match else 0


def misstatement(problem: UsersObjective, year: int, function: float, dim: int) -> RunFailed:
    suite, own = problem.identity
    return RunFailed(
        f"the program asked for CEC{year} F{function:g} at D={dim}, but this run is on {suite} "
        f"F{own} at D={problem.dim}; take the function and dimension from `problem`, and the "
        "suite from --suite"
    )


def clock_remarks(lines: Mapping[Path, int | None], remedy: str) -> list[str]:
    return [
        f"warning: line {line} of {path.name} seems to seed from the clock or the system; "
        f"runs that use this cannot be repeated, so {remedy}"
        for path, line in lines.items()
        if line
    ]
