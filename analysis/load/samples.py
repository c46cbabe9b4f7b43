"""The unit of an analysis: one algorithm's results on one problem."""

import functools
import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from analysis.load.problems import Problem
from rde_mpi.problems import ERROR_FLOOR
from rde_mpi.store import Aggregate, Caution, Run, Series, cautions_about

# The share of a best known value below which two designs differ only by rounding.
RELATIVE_FLOOR = 1e-10


class UsualFloor(float):
    """The default of `floor`, which yields to `RELATIVE_FLOOR`. A 1e-8 that is given does not."""


USUAL_FLOOR = UsualFloor(ERROR_FLOOR)


@dataclass
class Sample:
    """One algorithm on one problem: its runs, or else an imported mean and SD."""

    algorithm: str  # the name that readers see
    problem: Problem
    runs: list[Run] = field(default_factory=list)  # by seed and index
    aggregate: Aggregate | None = None
    given_floor: float | None = None

    @functools.cached_property
    def floor(self) -> float:
        """Smaller errors count as 0."""
        if self.given_floor is not None:
            return self.given_floor
        variant = self.problem.variant
        return RELATIVE_FLOOR * abs(variant.optimum) if variant else ERROR_FLOOR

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
        if self.runs and self.runs[0].format_version > 1:
            return any(run.optimum is not None or math.isfinite(run.error) for run in self.runs)
        # A run whose value is NaN has no error either way.
        telling = [run for run in self.runs if not math.isnan(run.value)]
        return not telling or not all(math.isnan(run.error) for run in telling)

    @property
    def sign(self) -> int:
        """What turns a stored error or value into a result, of which the lower is better."""
        return -1 if self.problem.maximize and not self.has_optimum else 1

    @property
    def quantity(self) -> str:
        """What tables show. Papers give the values of engineering designs, not their errors."""
        return "error" if self.has_optimum and not self.problem.variant else "value"

    @property
    def n_failed(self) -> int:
        return sum(run.n_failed for run in self.runs)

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


def quantity(samples: Iterable[Sample]) -> str:
    return " or ".join(sorted({sample.quantity for sample in samples}))


def cautions(samples: Iterable[Sample]) -> list[Caution]:
    found = {caution for sample in samples for caution in sample.cautions}
    return [caution for caution in Caution if caution in found]


def span(numbers: Iterable[int | None]) -> str:
    """Write run counts as `25`, or `20-25` where they differ."""
    known = sorted({number for number in numbers if number is not None})
    return "-".join(map(str, dict.fromkeys([known[0], known[-1]]))) if known else "n/a"
