"""The scores of the CEC competitions. Higher is better.

The U-score and the CEC2026 score take best-so-far errors as (algorithms, runs, checkpoints).
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import rankdata

from analysis.stats.descriptive import first_hits
from rde_mpi.store import Floats


def u_score(
    curves: Floats, *, ties_by_order: bool = False, has_result: ArrayLike = False
) -> Floats:
    """Rank all runs by how soon they reach the pooled mean final error, or else by final error.

    Tied runs share their mean rank, or with `ties_by_order` the first listed gets the higher one,
    as in the organisers' script. The mean is that of the runs marked in `has_result`, if any are.
    """
    m, n, n_checkpoints = curves.shape
    pooled = curves.reshape(m * n, n_checkpoints)
    finals = pooled[:, -1]
    counted = finals[np.ravel(has_result)] if np.any(has_result) else finals
    with np.errstate(all="ignore"):
        # Rounding must not put the mean of equal errors below them all.
        target = np.clip(counted.mean(), counted.min(), counted.max())
    hits = first_hits(pooled, np.array([target]))[:, 0]
    succeeded = (hits < n_checkpoints - 1) & ~np.isnan(target)
    order = np.where(succeeded, hits, n_checkpoints + rankdata(finals))
    ranks = m * n + 1 - rankdata(order, method="ordinal" if ties_by_order else "average")
    return ranks.reshape(m, n).sum(axis=1) - n * (n + 1) / 2


def pairwise_score(curves: Floats) -> Floats:
    """Let each pair of runs play for two points, as in CEC2026; a tie splits a point.

    One goes to the lower final error, and one to the run that first reaches the larger of the two.
    """
    m, n, n_checkpoints = curves.shape
    points = _points(curves.reshape(m * n, n_checkpoints))
    return (points.sum(axis=1) - points.diagonal()).reshape(m, n).sum(axis=1)


def share(ours: Floats, theirs: Floats) -> float:
    """Return the part of CEC2026's points that we win in pairs of one run of each side.

    Both are (runs, checkpoints), and their run counts may differ.
    """
    return float(_points(np.concatenate([ours, theirs]))[: len(ours), len(ours) :].mean() / 2)


def _points(runs: Floats) -> Floats:
    """Return what run i wins against run j."""
    finals = runs[:, -1]
    hits = first_hits(runs, finals)
    # Run i reaches the larger of two errors when it first reaches either.
    hits = np.minimum(hits, hits.diagonal()[:, None])
    places = rankdata(finals)
    return 1 + (np.sign(hits.T - hits) + np.sign(places - places[:, None])) / 2


def cec2022_score(errors: Floats, solved_at: Floats) -> Floats:
    """Rank all runs on a function: the solved by FEterm, then the others by final error.

    Both are (algorithms, runs), and `solved_at` is inf for a run that is not solved.
    """
    m, n = errors.shape
    is_solved = np.isfinite(solved_at).ravel()
    order = np.where(is_solved, rankdata(solved_at), m * n + rankdata(errors))
    return (m * n + 1 - rankdata(order)).reshape(m, n).sum(axis=1) - n * (n + 1) / 2


def cec2020_halves(best: Floats, means: Floats, weights: Floats) -> Floats:
    """Return up to 50 points for the normalised best errors, and 50 for the ranks of the means.

    Both are (functions, algorithms), and each function has a weight.
    """
    largest = best.max(axis=1, keepdims=True)
    with np.errstate(invalid="ignore"):
        normalised = np.where(best == largest, largest > 0, best / largest)
        sums = np.array([weights @ normalised, weights @ rankdata(means, axis=1)])
        least = sums.min(axis=1, keepdims=True)
        return 50 * np.where(sums == least, 1, least / sums)
