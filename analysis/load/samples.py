"""The units of an analysis: a problem, and one algorithm's results on it."""

import functools
import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from rde_mpi.console import format_numbers
from rde_mpi.problems import ERROR_FLOOR, paper_number
from rde_mpi.store import Aggregate, Caution, Run, Series, cautions_about

NUMBERINGS = ("cec2017", "cec2024")


class Setting(NamedTuple):
    """What results must share before they are compared."""

    suite: str
    dim: int
    max_evals: int

    def __str__(self) -> str:
        return f"{self.suite}, D = {self.dim}, {self.max_evals:,} evaluations"


class Problem(NamedTuple):
    suite: str
    dim: int
    max_evals: int
    function: int
    instance: int
    numbering: str = NUMBERINGS[0]  # of its name; `function` is always the official number

    @property
    def setting(self) -> Setting:
        return Setting(self.suite, self.dim, self.max_evals)

    @property
    def is_renumbered(self) -> bool:
        return self.numbering == "cec2024" and self.suite == "cec2017"

    @property
    def number(self) -> int | None:
        """The number that readers see. CEC2024 has none for the withdrawn F2."""
        return paper_number(self.suite, self.function) if self.is_renumbered else self.function

    @property
    def name(self) -> str:
        name = f"withdrawn F{self.function}" if self.number is None else f"F{self.number}"
        return name + (f" i{self.instance}" if self.instance != 1 else "")


@dataclass
class Sample:
    """One algorithm on one problem: its runs, or else an imported mean and SD."""

    algorithm: str  # the name that readers see
    problem: Problem
    runs: list[Run] = field(default_factory=list)  # by seed and index
    aggregate: Aggregate | None = None
    floor: float = ERROR_FLOOR  # smaller errors count as 0

    @property
    def series(self) -> Series:
        """What is stored about it, such as its label and parameters."""
        return self.aggregate or self.runs[0]

    @property
    def params(self) -> dict[str, Any]:
        return self.series.params

    @property
    def resolution(self) -> float:
        """What results are rounded to before they are ranked; see `denoise`."""
        return self.floor if self.has_optimum else 0

    @functools.cached_property
    def has_optimum(self) -> bool:
        """Whether results are errors; if not, they are the objective's values."""
        # A run whose value is NaN has no error either way.
        telling = [run for run in self.runs if not math.isnan(run.value)]
        return not telling or not all(math.isnan(run.error) for run in telling)

    @property
    def n_runs(self) -> int | None:
        """None for an imported mean that does not say."""
        return self.aggregate.runs if self.aggregate else len(self.runs)

    @property
    def left_box(self) -> bool:
        return Caution.LEFT_BOX in self.cautions

    @functools.cached_property
    def cautions(self) -> set[Caution]:
        return cautions_about(self.runs, self.floor or math.ulp(0))


def problem_of(series: Series) -> Problem:
    return Problem(series.suite, series.dim, series.max_evals, series.function, series.instance)


def name_functions(problems: Iterable[Problem]) -> str:
    problems = list(problems)
    numbers = format_numbers(p.number for p in problems if p.number is not None)
    unnumbered = {problem.name for problem in problems if problem.number is None}
    names = [f"F{numbers}"] if numbers else []
    return " and ".join(names + sorted(unnumbered))


def quantity(samples: Iterable[Sample]) -> str:
    return "error" if all(sample.has_optimum for sample in samples) else "value"


def cautions(samples: Iterable[Sample]) -> list[Caution]:
    found = {caution for sample in samples for caution in sample.cautions}
    return [caution for caution in Caution if caution in found]


def span(numbers: Iterable[int | None]) -> str:
    """Write run counts as `25`, or `20-25` where they differ."""
    known = sorted({number for number in numbers if number is not None})
    return "-".join(map(str, dict.fromkeys([known[0], known[-1]]))) if known else "n/a"
