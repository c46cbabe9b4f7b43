"""Check a user's bounds, and adapt a user's objective to batches."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cython_core.function import unmasked
from rde_mpi.errors import InputError

Floats = NDArray[np.float64]

# Differences of points are scaled and summed, which must not overflow.
_LARGEST_BOUND = 1e300


def parse_bounds(bounds: Any) -> tuple[Floats, Floats]:
    """Return the lower and upper corners of a `scipy.optimize.Bounds` or of (low, high) pairs."""
    form = "bounds must be one (low, high) pair per coordinate, or a scipy.optimize.Bounds"
    try:
        if hasattr(bounds, "lb"):
            bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
        pairs = np.array(list(bounds), dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{form}; got {bounds!r:.80}") from None
    if pairs.ndim != 2 or pairs.shape[1] != 2 or len(pairs) == 0:
        raise InputError(f"{form}; got shape {pairs.shape}")
    for j, (low, high) in enumerate(pairs.tolist()):
        if not (abs(low) <= _LARGEST_BOUND and abs(high) <= _LARGEST_BOUND):
            raise InputError(
                f"coordinate {j} has the bounds ({low}, {high}); the search samples the whole "
                f"box, so give finite bounds, of at most {_LARGEST_BOUND:g} in size"
            )
        if low > high:
            raise InputError(f"coordinate {j} has the bounds ({low}, {high}); put the lower first")
    return pairs[:, 0], pairs[:, 1]


def point_by_point(function: Callable[[Floats], Any]) -> Callable[[Floats], list[float]]:
    """Turn a function of one point into a function of a batch."""
    # Each value is read before the next call, which may reuse the array that holds it.
    return lambda points: [one_number(function(x)) for x in points]


def one_number(value: Any) -> float:
    if isinstance(value, float):
        return value
    if isinstance(value, tuple) and len(value) > 1:
        raise InputError(
            f"the objective must return one number; it returned shape ({len(value)},). "
            "If those are (f, g), declare constraints='returned'"
        )
    array = np.asarray(unmasked(value))
    if array.size != 1:
        raise InputError(
            f"the objective got one point and must return one number; it returned shape "
            f"{array.shape}. If it takes (n, dim) batches, say that it is vectorized"
        )
    if array.dtype.kind not in "fiub" and not hasattr(array.item(), "__float__"):
        raise InputError(f"the objective must return a real number; it returned {value!r:.80}")
    return float(array.item())
