"""What every table of results by function shares: numbering, bold type and marks."""

from collections.abc import Collection, Iterable

import numpy as np

from analysis.load.outcomes import Outcome
from analysis.load.samples import Problem, Sample, cautions, quantity
from analysis.show.tables.grid import Cell, scientific
from analysis.show.tables.table import Row
from analysis.stats.descriptive import denoise
from rde_mpi.problems import ERROR_FLOOR
from rde_mpi.store import Caution


def problem_columns(problem: Problem) -> Row:
    return {"suite": problem.suite, "function": problem.function, "dim": problem.dim}


def marks(samples: Iterable[Sample]) -> str:
    return "".join(caution.mark for caution in cautions(samples))


def caution_columns(samples: Iterable[Sample], prefix: str = "") -> Row:
    """The marks for CSV, but for the box, which each table has a column of its own for."""
    found = cautions(samples)
    return {
        f"{prefix}identical_runs": Caution.IDENTICAL in found,
        f"{prefix}underspent": Caution.UNDERSPENT in found,
    }


def mean_cell(outcome: Outcome, rivals: Collection[Outcome]) -> Cell:
    """Show a mean, in bold if it is the best of several; `rivals` includes `outcome`."""
    shown = np.array([each.description.mean for each in (outcome, *rivals)])
    own, *means = denoise(shown, outcome.sample.resolution)
    return Cell(
        scientific(outcome.description.mean, digits(outcome.sample)),
        bold=len(means) > 1 and bool(own == min(means) < np.inf),
        mark=marks([outcome.sample]),
    )


def digits(sample: Sample) -> int:
    # Values, unlike errors, share their leading digits.
    return 3 if sample.has_optimum else 7


def results_legend(samples: Collection[Sample]) -> list[str]:
    legend = []
    if any(sample.problem.is_renumbered for sample in samples):
        legend.append("Functions are numbered 1-29, as from CEC2024 on.")
    for floor in {sample.floor for sample in samples if sample.has_optimum} - {ERROR_FLOOR}:
        legend.append(f"Errors below {floor:g} count as 0.")
    if quantity(samples) == "value":
        legend.append("No optimum is known, so these are the objective's values, not errors.")
    return legend + [caution.legend for caution in cautions(samples)]
