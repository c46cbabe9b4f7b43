"""The numbers that statistics work on: each run's result, at the end or at a checkpoint.

A result is an error, with those below the floor as 0, or the objective's value where no optimum is
known. NaN counts as infinitely bad.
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

from analysis.load.samples import Problem, Sample
from analysis.load.study import Study
from analysis.spreading import spread
from analysis.stats.descriptive import Description, describe
from rde_mpi.errors import InputError
from rde_mpi.problems import every_thousandth
from rde_mpi.store import Floats, read_curve, read_progress

Checkpoint = str | int | None  # "10%", a number of evaluations, or None for the end


class Curves(NamedTuple):
    evals: NDArray[np.int64]  # increasing
    results: Floats  # (runs, checkpoints)

    def at(self, evals: NDArray[np.int64]) -> Floats:
        """Return the results at some of the checkpoints."""
        if len(evals) == len(self.evals):
            return self.results
        return self.results[:, np.searchsorted(self.evals, evals)]


AllCurves = dict[tuple[str, Problem], Curves]


@dataclass(frozen=True)
class Outcome:
    sample: Sample
    results: Floats  # empty for an imported mean
    description: Description
    evals: int  # after which the results were taken


class Outcomes(NamedTuple):
    of: dict[tuple[str, Problem], Outcome]
    when: str  # for a title; empty at the end of the budget
    caveats: list[str]

    @property
    def resolution(self) -> float:
        return min(outcome.sample.resolution for outcome in self.of.values())


def final_results(sample: Sample) -> Floats:
    return _tidy([run.value if math.isnan(run.error) else run.error for run in sample.runs], sample)


def read_curves(sample: Sample) -> Curves:
    """Read the curves of a sample's runs, at the checkpoints that all of them have."""
    stored = list(map(read_curve, sample.runs))
    evals = shared_checkpoints([own for own, _ in stored])
    rows = [
        curve if len(own) == len(evals) else curve[np.searchsorted(own, evals, side="right") - 1]
        for own, curve in stored
    ]
    return Curves(evals, _tidy(rows, sample))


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
    budget = study.problems[0].max_evals
    limit = evaluations_at(at, budget)
    if limit == budget:
        return Outcomes({key: _final(sample) for key, sample in study.samples.items()}, "", [])
    found: dict[tuple[str, Problem], Outcome] = {}
    caveats = []
    thousandths = every_thousandth(study.problems[0].dim, budget)
    for problem in study.problems:
        samples = [sample for sample in study.on(problem) if sample.runs]
        if len(samples) < len(study.on(problem)):
            caveats.append("Imported means are left out: they hold only final errors.")
        if not samples:
            continue
        # A stored checkpoint is far quicker to read than every improvement.
        exact = None if limit in thousandths else _exactly_at(samples, limit)
        evals, taken = exact or _at_shared(samples, limit, at)
        if evals != limit:
            caveats.append(
                f"Where not all runs have a checkpoint at {limit:,} evaluations, "
                f"the last shared one is used: {evals:,}."
            )
        for sample, results in zip(samples, taken, strict=True):
            found[sample.algorithm, problem] = Outcome(sample, results, describe(results), evals)
    if not found:
        raise InputError("imported means hold only final errors; leave out --at")
    ordered = {key: found[key] for key in study.samples if key in found}
    return Outcomes(ordered, f", after {limit:,}", list(dict.fromkeys(caveats)))


def _exactly_at(samples: list[Sample], evals: int) -> tuple[int, list[Floats]] | None:
    """Return None unless every run knows its result after so many evaluations."""
    taken = []
    for sample in samples:
        results, are_exact = zip(
            *(read_progress(run).at(evals) for run in sample.runs), strict=True
        )
        if not all(are_exact):
            return None
        taken.append(_tidy(results, sample))
    return evals, taken


def _at_shared(samples: list[Sample], limit: int, at: Checkpoint) -> tuple[int, list[Floats]]:
    """Take one checkpoint for all, or an algorithm with fewer of them would be judged earlier."""
    curves, problem = list(map(read_curves, samples)), samples[0].problem
    shared = shared_checkpoints([own.evals for own in curves])
    evals = shared[shared <= limit][-1:]
    if not evals.size:
        raise InputError(
            f"the runs on {problem.name} ({problem.setting}) share no checkpoint by {at}; "
            + (f"their first is --at {shared[0]}" if shared.size else "leave out --at")
        )
    return int(evals[0]), [own.at(evals)[:, 0] for own in curves]


def _final(sample: Sample) -> Outcome:
    results = final_results(sample)
    if sample.aggregate:
        description = Description(*(getattr(sample.aggregate, n) for n in Description._fields))
    else:
        description = describe(results)
    return Outcome(sample, results, description, sample.problem.max_evals)


def _tidy(results: ArrayLike, sample: Sample) -> Floats:
    array = np.array(results, dtype=float)
    array[np.isnan(array)] = np.inf
    if sample.has_optimum:
        array[array < sample.floor] = 0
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
