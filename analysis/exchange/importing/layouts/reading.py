"""What a layout finds in a file, before anything is known from its name or the options."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

import numpy as np

from rde_mpi.console import count, format_numbers
from rde_mpi.problems import ERROR_FLOOR
from rde_mpi.store import Floats

# Of checkpoints: a share of the budget, evaluations, or the k of CEC2020's D^(k/5 - 3) of it.
Unit = Literal["share", "evals", "power"]
PRINTED_PRECISION = 0.01  # papers give three digits


@dataclass
class Curve:
    """One run. A final error alone is a curve with one checkpoint, at the whole budget."""

    values: Floats
    at: Floats = field(default_factory=lambda: np.ones(1))
    unit: Unit = "share"
    n_evals: int | None = None
    initial: float | None = None  # the best of the initial population


@dataclass(kw_only=True)
class Entry:
    """One algorithm on one problem, as runs or as statistics. None is what the file omits."""

    algorithm: str | None = None
    suite: str | None = None
    function: int | None = None
    instance: int | None = None
    dim: int | None = None
    max_evals: int | None = None
    is_official: bool = False  # whether `function` is known not to be in the 1-29 numbering
    values: str | None = None  # "error" or "raw", or "unsure" under a heading like "fitness"
    curves: list[Curve] = field(default_factory=list)
    statistics: dict[str, float] = field(default_factory=dict)


@dataclass(kw_only=True)
class Reading:
    """One grid, understood."""

    layout: str  # in words, for the user
    entries: list[Entry]
    warnings: list[str] = field(default_factory=list)
    path: Path = Path()
    part: str = ""  # the sheet or variable, in a file that has several

    @property
    def source(self) -> str:
        return f"{self.path} [{self.part}]" if self.part else str(self.path)


def without_gaps(curve: Curve) -> Curve | None:
    """Drop a run's empty checkpoints, or the run if its final error is unknown.

    Programs stop writing once a run is solved; to drop those runs would bias the rest.
    """
    known = ~np.isnan(curve.values)
    if not known.any():
        return None
    values, last = curve.values.copy(), np.flatnonzero(known)[-1]
    if not known[-1] and abs(values[last]) > ERROR_FLOOR:
        return None
    values[last:], known[last:] = values[last], True
    return replace(curve, values=values[known], at=curve.at[known])


def rises(values: Floats) -> bool:
    """Whether any value exceeds an earlier one of its column, as a best-so-far error cannot."""
    best = np.fmin.accumulate(values, axis=0)
    return bool((values > best + ERROR_FLOOR).any())


def name_lines(lines: list[int]) -> str:
    listed = format_numbers(lines).split(",")
    shown = ", ".join(listed[:6]) + (", …" if len(listed) > 6 else "")
    return f"line{'s' if len(set(lines)) > 1 else ''} {shown}"


def empty_cells(lines: list[int], n_dropped: int, noun: str = "run") -> list[str]:
    """Return the warning about empty cells, given the line of each."""
    if not lines:
        return []
    outcome = f"{count(n_dropped, noun)} left out" if n_dropped else f"every {noun} is kept"
    return [f"{count(len(lines), 'empty cell')} ({name_lines(lines)}); {outcome}"]
