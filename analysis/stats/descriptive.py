"""Means, medians and the like, which stay quiet on infinite and missing results."""

import math
from typing import NamedTuple

import numpy as np

from rde_mpi.problems import ERROR_FLOOR
from rde_mpi.store import Floats


class Description(NamedTuple):
    mean: float
    sd: float
    median: float
    best: float
    worst: float


def describe(results: Floats) -> Description:
    """Describe a sample, with the sample SD (n - 1); that of a single run is NaN."""
    if not results.size:
        return Description(*[math.nan] * 5)
    best, worst = float(results.min()), float(results.max())
    with np.errstate(all="ignore"):
        mean, median = float(results.mean()), float(np.median(results))
        sd = float(results.std(ddof=1)) if len(results) > 1 else math.nan
    if best == worst and math.isfinite(best):
        # Summing would leave a trace of rounding.
        mean, sd = best, 0.0 if len(results) > 1 else math.nan
    return Description(mean, sd, median, best, worst)


def denoise(results: Floats, resolution: float = ERROR_FLOOR) -> Floats:
    """Round errors to multiples of `resolution`, so that 100 and 100.00000000000045 tie.

    With a finer one than the competitions', twelve digits are kept at most. An objective's own
    values may have any scale, so they get only that rule, by a resolution of 0.
    """
    rounded = np.array(results, dtype=float)
    if resolution:
        # Larger numbers have no such digit, and scaling them could overflow.
        small, scale = np.abs(rounded) < 1e16 * resolution, 1 / resolution
        with np.errstate(over="ignore"):
            rounded = np.where(small, np.rint(rounded * scale) / scale, rounded)
    if resolution < ERROR_FLOOR:
        distinct, places = np.unique(rounded.ravel(), return_inverse=True)
        rounded.flat[:] = np.array([float(f"{value:.12g}") for value in distinct])[places]
    return np.where(np.isnan(rounded), np.inf, rounded)


def first_hits(curves: Floats, targets: Floats) -> np.ndarray:
    """Return the first checkpoint at which each run is at or below each target, (runs, targets).

    `curves` is (runs, checkpoints). Where a run never is, the number of checkpoints is returned.
    """
    gains, wanted = -np.minimum.accumulate(curves, axis=1), -targets
    return np.array([gain.searchsorted(wanted) for gain in gains])
