"""Any box, seen as the [-100, 100] for which the algorithms' lengths were published."""

import contextlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cython_core.objective import Objective

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]

BOUND = 100.0


def clipped(points: Array) -> Array:
    return points.clip(-BOUND, BOUND)


class View:
    """A problem whose free coordinates each span [-100, 100]. Fixed coordinates are hidden."""

    def __init__(self, problem: Objective, confines: bool) -> None:
        self.problem, self.confines = problem, confines
        self._callers_errors: Any = np.geterr()
        lower, upper = problem.lower, problem.upper
        self._is_identity = bool((lower == -BOUND).all() and (upper == BOUND).all())
        free = lower < upper
        # A box that is a single point keeps one coordinate, which changes nothing.
        self._free = np.flatnonzero(free) if free.any() else np.array([0])
        self.dim = len(self._free)
        self._lower, self._upper = lower[self._free], upper[self._free]
        with np.errstate(all="ignore"):
            # Halved first, because the width itself may overflow.
            self._centre = self._lower / 2 + self._upper / 2
            self._radius = self._upper / 2 - self._lower / 2
            self._start = None if problem.x0 is None else self._from_box(problem.x0)

    @property
    def progress(self) -> float:
        """The share of the budget that is spent."""
        return self.problem.n_evals / self.problem.max_evals

    def uniform_sample(self, rng: np.random.Generator, size: int) -> Array:
        """Draw from the whole box. The first sample of a run starts with `problem.x0`, if any."""
        points = rng.uniform(-BOUND, BOUND, (size, self.dim))
        if self._start is not None and self.problem.n_evals == 0:
            points[0] = self._start
        return points

    def admitted(self, points: Array) -> Array:
        """Return the points as this form of the algorithm may evaluate them."""
        return clipped(points) if self.confines else points

    def evaluate(self, points: Array, competes: Mask | bool | None = None) -> Array:
        """Return the values of as many leading points as the budget allows."""
        points = self._to_box(points)
        if 0 < self.problem.remaining < len(points):
            points = points[: self.problem.remaining]
            if isinstance(competes, np.ndarray):
                competes = competes[: len(points)]
        with np.errstate(**self._callers_errors):
            return self.problem(points, competes=competes)

    def record(self, points: Array, values: Array, **numbers: float) -> None:
        points = self._to_box(points)
        with np.errstate(**self._callers_errors):
            self.problem.record(points, values, **numbers)

    def _from_box(self, point: Array) -> Array:
        if self._is_identity:
            return point
        return clipped(np.nan_to_num((point[self._free] - self._centre) / self._radius * BOUND))

    def _to_box(self, points: Array) -> Array:
        if self._is_identity:
            return points
        moved = self._centre + self._radius * (points / BOUND)
        # Rounding must neither take a point out of the box nor keep it off a bound.
        moved = np.where(abs(points) > BOUND, moved, moved.clip(self._lower, self._upper))
        moved = np.where(points == BOUND, self._upper, moved)
        result = np.tile(self.problem.lower, (len(points), 1))
        result[:, self._free] = np.where(points == -BOUND, self._lower, moved)
        if self._start is not None:
            # There and back again would round the user's start point.
            result[(points == self._start).all(axis=1)] = self.problem.x0
        return result


@contextlib.contextmanager
def viewing(problem: Objective, confines: bool) -> Iterator[View]:
    """Yield a view, with NumPy's floating-point warnings off except in the caller's own code.

    Values may be infinite or huge, so the algorithms test their results rather than each operand.
    """
    view = View(problem, confines)
    with np.errstate(all="ignore"):
        yield view
