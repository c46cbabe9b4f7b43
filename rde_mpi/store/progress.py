"""All that is known of a run's best error over time, and whether an answer from it is exact."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rde_mpi.store.bulk import read_curve, read_improvements, read_stats
from rde_mpi.store.run import Floats, Run

_SOLVED = 1e-8  # the error that `solved_at` is about


@dataclass(frozen=True)
class Progress:
    """The best error after each of `evals`. Between two equal errors nothing happened.

    Without an optimum it is the best value, negated if that is maximised: it never rises.
    """

    evals: NDArray[np.int64]  # increasing
    errors: Floats

    def at(self, evals: ArrayLike) -> tuple[Floats, NDArray[np.bool_]]:
        """Return the last known error by each of `evals` (inf if none), and which are exact."""
        before = np.searchsorted(self.evals, evals, side="right") - 1
        after = np.minimum(before + 1, len(self.evals) - 1)
        is_exact = (self.evals[before] == evals) | (self.errors[before] == self.errors[after])
        return np.where(before < 0, np.inf, self.errors[before]), is_exact & (before >= 0)

    def first_at_or_below(self, target: float) -> tuple[int | None, bool]:
        """Return the first evaluation known to reach `target`, and whether none came sooner."""
        hits = np.flatnonzero(self.errors <= target)
        if not hits.size:
            return None, True
        evals, before = int(self.evals[hits[0]]), self.evals[hits[0] - 1] if hits[0] else 0
        return evals, bool(evals == before + 1)


def read_progress(run: Run) -> Progress:
    evals, errors = read_curve(run)
    table = read_improvements(run)
    if table is not None:
        found = table["n_evals"].astype(np.int64)
        # Unless one was left out, an improvement lasts until the evaluation before the next.
        lasts = np.flatnonzero(table["follows_gap"][1:] == 0)
        evals = np.concatenate([evals, found, found[lasts + 1] - 1])
        errors = np.concatenate([errors, table["error"], table["error"][lasts]])
    errors = _sign(run) * errors
    if run.feasible_at is not None and run.feasible_at > 1:
        evals, errors = np.append(evals, run.feasible_at - 1), np.append(errors, np.inf)
    evals, lasts = np.unique(evals[::-1], return_index=True)
    return Progress(evals, errors[::-1][lasts])


def evals_to_reach(run: Run, target: float, floor: float) -> tuple[int | None, bool]:
    """Like `Progress.first_at_or_below`, where errors below `floor` count as 0.

    Without an optimum, `target` is a value with the user's sign.
    """
    target *= _sign(run)
    target = max(target, math.nextafter(floor, 0)) if floor and target >= 0 else target
    final = _sign(run) * run.value if math.isnan(run.error) else run.error
    if not (run.feasible and final <= target):
        return None, True
    if run.solved_at is not None and math.isclose(target, _SOLVED):
        return run.solved_at, True
    evals, is_exact = read_progress(run).first_at_or_below(target)
    return evals and min(evals, run.n_evals), is_exact


def initial_error(run: Run, optimum: float) -> float | None:
    """Return the best error of the first population, if the run says which that was."""
    if not run.n_generations:
        return run.initial_error
    best = read_stats(run)["best"][0]
    return optimum - best if run.maximize else best - optimum


def _sign(run: Run) -> int:
    holds_values = run.optimum is None and not math.isfinite(run.error)
    return -1 if run.maximize and holds_values else 1
