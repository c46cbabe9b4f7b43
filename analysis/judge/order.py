"""The feasibility rules: what is feasible comes first, and the rest by their violation.

Tests and scores take plain numbers, of which the lower is better. These are made here, and no
table or figure shows them.
"""

import math
from collections.abc import Sequence

import numpy as np

from analysis.load.outcomes import Curves, Outcome, Outcomes
from analysis.load.problems import Problem
from analysis.stats import significance
from analysis.stats.descriptive import denoise
from analysis.stats.significance import Test
from rde_mpi.console import printable
from rde_mpi.errors import InputError
from rde_mpi.store import Floats


def rank_sum(first: Outcome, second: Outcome) -> Test:
    """Test the runs of two algorithms on one problem."""
    _check_comparable([first, second])
    resolution = min(first.sample.resolution, second.sample.resolution)
    results = denoise(np.concatenate([first.results, second.results]), resolution)
    violations = denoise(np.concatenate([first.violations, second.violations]), 0)
    places = _places(list(zip(violations, results, strict=True)))
    return significance.rank_sum(places[: len(first.results)], places[len(first.results) :])


def signed_rank(pairs: Sequence[tuple[Outcome, Outcome]]) -> Test:
    """Test two algorithms across problems. A lead in feasibility outweighs any in the mean."""
    gains = []
    for first, second in pairs:
        ours, theirs = first.standing, second.standing
        if ours == theirs:
            gains.append(0.0)
        elif ours[:-1] == theirs[:-1]:
            gains.append(float(denoise(np.array(theirs[-1] - ours[-1]), first.sample.resolution)))
        else:
            gains.append(math.inf if ours < theirs else -math.inf)
    return significance.signed_rank(np.zeros(len(gains)), np.array(gains), resolution=0)


def standings(found: Outcomes, labels: Sequence[str], problems: Sequence[Problem]) -> Floats:
    """Return (problems, labels), in the order of `Outcome.standing` on each problem."""
    for problem in problems:
        _check_comparable([found.of[label, problem] for label in labels])
    return np.array([_places([found.of[a, p].standing for a in labels]) for p in problems])


def as_one_scale(field: Sequence[Curves]) -> list[Floats]:
    """Return the results of each, with every infeasible checkpoint above all feasible ones."""
    if not any(own.violations.any() for own in field):
        return [own.results for own in field]
    pooled = np.concatenate([own.results.ravel() for own in field])
    ceiling = min(2 * np.abs(pooled[np.isfinite(pooled)]).max(initial=1), 1e290)
    levels = np.unique(np.concatenate([own.violations.ravel() for own in field]))
    return [
        np.where(
            own.violations > 0,
            ceiling * (2 + np.searchsorted(levels, own.violations)),
            np.minimum(own.results, ceiling),
        )
        for own in field
    ]


def _check_comparable(outcomes: Sequence[Outcome]) -> None:
    telling = [outcome.sample for outcome in outcomes if np.isfinite(outcome.results).any()]
    by_kind = {sample.has_optimum: sample for sample in telling}
    if len(by_kind) > 1:
        errors, values = by_kind[True], by_kind[False]
        raise InputError(
            f"on {printable(errors.problem.name)}, {errors.algorithm!r} has errors and "
            f"{values.algorithm!r} has values without an optimum, which cannot be compared; "
            "store or import both alike, or leave one out with --algorithm"
        )


def _places(keys: Sequence[tuple[float, ...]]) -> Floats:
    place = {key: i for i, key in enumerate(sorted(set(keys)))}
    return np.array([place[key] for key in keys], float)
