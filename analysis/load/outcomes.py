"""The numbers that statistics work on: each run's result, at the end or at a checkpoint.

A result is an error, with those below the floor as 0, or the objective's value where no optimum is
known, negated if that is maximised. So the lower result is always the better. NaN counts as
infinitely bad, and so does an infeasible run, which also has a violation.
"""

import functools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analysis.load.problems import Problem
from analysis.load.samples import Sample
from analysis.load.study import Study
from analysis.spreading import spread
from analysis.stats.descriptive import Description, denoise, describe
from rde_mpi.errors import InputError
from rde_mpi.problems import every_thousandth
from rde_mpi.store import Floats, read_curve, read_progress

Checkpoint = str | int | None  # "10%", a number of evaluations, or None for the end


class Curves(NamedTuple):
    evals: NDArray[np.int64]  # increasing
    results: Floats  # (runs, checkpoints)
    violations: Floats  # likewise

    def at(self, evals: NDArray[np.int64]) -> "Curves":
        """Keep some of the checkpoints."""
        if len(evals) == len(self.evals):
            return self
        kept = np.searchsorted(self.evals, evals)
        return Curves(evals, self.results[:, kept], self.violations[:, kept])


AllCurves = dict[tuple[str, Problem], Curves]


@dataclass(frozen=True)
class Outcome:
    sample: Sample
    results: Floats  # empty for an imported mean
    violations: Floats  # 0 for a feasible run
    evals: int  # after which the results were taken

    @property
    def n_feasible(self) -> int:
        return int(np.count_nonzero(self.violations == 0))

    @property
    def n_infeasible(self) -> int:
        return len(self.violations) - self.n_feasible

    @property
    def mean_violation(self) -> float:
        """Of the infeasible runs."""
        return float(self.violations.sum() / self.n_infeasible) if self.n_infeasible else 0.0

    @functools.cached_property
    def standing(self) -> tuple[float, float, float]:
        """Orders algorithms: by the share of infeasible runs, their violation, then the mean."""
        feasible, aggregate = self.results[self.violations == 0], self.sample.aggregate
        mean = aggregate.mean if aggregate else describe(feasible).mean
        return (
            self.n_infeasible / max(1, len(self.results)),
            float(denoise(np.array(self.mean_violation), 0)),
            float(denoise(np.array(mean), self.sample.resolution)),
        )

    @functools.cached_property
    def description(self) -> Description:
        """Of the feasible runs, as tables show them: see `Sample.quantity`."""
        sample, variant = self.sample, self.sample.problem.variant
        origin = variant.optimum if variant and sample.has_optimum else 0.0
        if sample.aggregate:
            own = Description(*(getattr(sample.aggregate, name) for name in Description._fields))
        elif variant and self.evals == sample.problem.max_evals and sample.series.seed is not None:
            return describe(np.array([run.value for run in sample.runs if run.feasible]))
        else:
            own = describe(self.results[self.violations == 0])
        return Description(*(origin + sample.sign * x for x in own))._replace(sd=own.sd)


class Outcomes(NamedTuple):
    of: dict[tuple[str, Problem], Outcome]
    when: str  # for a title; empty at the end of the budget
    caveats: list[str]

    @property
    def resolutions(self) -> set[float]:
        return {outcome.sample.resolution for outcome in self.of.values()}


def final_outcome(sample: Sample) -> Outcome:
    stored = [run.value if math.isnan(run.error) else run.error for run in sample.runs]
    violations = np.array([run.violation for run in sample.runs], float)
    results = np.where(violations > 0, np.inf, _tidy(sample.sign * np.array(stored), sample))
    return Outcome(sample, results, violations, sample.problem.max_evals)


def read_curves(sample: Sample) -> Curves:
    """Read the curves of a sample's runs, at the checkpoints that all of them have."""
    stored = list(map(read_curve, sample.runs))
    evals = shared_checkpoints([own for own, _ in stored])
    rows = []
    # Most runs have no constraints, and take no memory for them.
    shape = len(stored), len(evals)
    violations = np.zeros(shape) if sample.problem.is_constrained else np.broadcast_to(0.0, shape)
    for i, (run, (own, curve)) in enumerate(zip(sample.runs, stored, strict=True)):
        kept = slice(None) if len(own) == len(evals) else np.searchsorted(own, evals, "right") - 1
        rows.append(curve[kept])
        if run.is_constrained:
            violations[i] = run.violation_curve[kept]
    return Curves(evals, _tidy(sample.sign * np.array(rows), sample), violations)


def read_all_curves(study: Study) -> AllCurves:
    samples = {key: sample for key, sample in study.samples.items() if sample.runs}
    n_runs = sum(len(sample.runs) for sample in samples.values())
    curves = spread(read_curves, list(samples.values()), worthwhile=n_runs > 1000)
    return dict(zip(samples, curves, strict=True))


def shared_checkpoints(lists: Sequence[NDArray[np.int64]]) -> NDArray[np.int64]:
    distinct = {evals.tobytes(): evals for evals in lists}.values()
    return functools.reduce(np.intersect1d, distinct, lists[0])


def outcomes(study: Study, at: Checkpoint = None) -> Outcomes:
    """Take the results of a study of one setting. Only a checkpoint makes it read arrays."""
    limits = {problem: evaluations_at(at, problem.max_evals) for problem in study.problems}
    if all(limit == problem.max_evals for problem, limit in limits.items()):
        return Outcomes({key: final_outcome(s) for key, s in study.samples.items()}, "", [])
    found: dict[tuple[str, Problem], Outcome] = {}
    caveats = []
    for problem, limit in limits.items():
        samples = [sample for sample in study.on(problem) if sample.runs]
        if len(samples) < len(study.on(problem)):
            caveats.append("Imported means are left out: they hold only final errors.")
        if not samples:
            continue
        # A stored checkpoint is far quicker to read than every improvement.
        is_stored = limit in every_thousandth(problem.dim, problem.max_evals)
        exact = None if is_stored else _exactly_at(samples, limit)
        taken = exact or _at_shared(samples, limit, at)
        if (evals := taken[0].evals) != limit:
            caveats.append(
                f"Where not all runs have a checkpoint at {limit:,} evaluations, "
                f"the last shared one is used: {evals:,}."
            )
        found |= {(outcome.sample.algorithm, problem): outcome for outcome in taken}
    if not found:
        raise InputError("imported means hold only final errors; leave out --at")
    ordered = {key: found[key] for key in study.samples if key in found}
    when = f"{limit:,}" if len(set(limits.values())) == 1 else f"{at} of the budget"
    return Outcomes(ordered, f", after {when}", list(dict.fromkeys(caveats)))


def _exactly_at(samples: list[Sample], evals: int) -> list[Outcome] | None:
    """Return None unless every run knows its result after so many evaluations."""
    taken = []
    for sample in samples:
        results, are_exact = zip(
            *(read_progress(run).at(evals) for run in sample.runs), strict=True
        )
        # Violations are stored only at checkpoints.
        waits = [r.feasible_at or math.inf for r in sample.runs if r.is_constrained]
        if not all(are_exact) or max(waits, default=0) > evals:
            return None
        taken.append(Outcome(sample, _tidy(results, sample), np.zeros(len(results)), evals))
    return taken


def _at_shared(samples: list[Sample], limit: int, at: Checkpoint) -> list[Outcome]:
    """Take one checkpoint for all, or an algorithm with fewer of them would be judged earlier."""
    curves, problem = list(map(read_curves, samples)), samples[0].problem
    shared = shared_checkpoints([own.evals for own in curves])
    evals = shared[shared <= limit][-1:]
    if not evals.size:
        raise InputError(
            f"the runs on {problem.name} ({problem.setting}) share no checkpoint by {at}; "
            + (f"their first is --at {shared[0]}" if shared.size else "leave out --at")
        )
    return [
        Outcome(sample, own.results[:, 0], own.violations[:, 0], int(evals[0]))
        for sample, own in zip(samples, (own.at(evals) for own in curves), strict=True)
    ]


def _tidy(results: ArrayLike, sample: Sample) -> Floats:
    array = np.array(results, dtype=float)
    array[np.isnan(array)] = np.inf
    if sample.has_optimum:
        # A best known value, unlike an optimum, can be beaten.
        array[(np.abs(array) if sample.problem.variant else array) < sample.floor] = 0
    return array


def evaluations_at(at: Checkpoint, budget: int) -> int:
    if at is None:
        return budget
    match = re.fullmatch(r"([0-9]{1,18})|([0-9]{0,9}\.?[0-9]{1,18}) ?%", str(at).strip())
    if not match:
        raise InputError(f"--at {at} is not a checkpoint; write a share like 10%, or evaluations")
    evals = int(match[1]) if match[1] else Fraction(match[2]) * budget / 100
    if not 0 < evals <= budget:
        raise InputError(
            f"--at {at} is outside the budget of {budget:,} evaluations; "
            "give more than 0 and at most 100%"
        )
    return max(1, int(evals))
