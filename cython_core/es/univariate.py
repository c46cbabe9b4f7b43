"""HS-ES's sampling of each coordinate on its own, and its two bound rules."""

from dataclasses import dataclass

import numpy as np

from cython_core.es.view import BOUND, Array


def remainder_rule(points: Array) -> Array:
    """Replace each coordinate outside the box by its signed remainder: 103 -> 3, -250 -> -50."""
    return np.fmod(points, BOUND, out=points, where=abs(points) > BOUND)


@dataclass
class Model:
    """Independent normal coordinates."""

    centre: Array
    spread: Array

    @classmethod
    def fit(cls, points: Array, values: Array, weights: Array) -> "Model":
        """Fit the best `len(weights)` points. The spread is about their unweighted mean."""
        parents = points[values.argsort(kind="stable")[: len(weights)]]
        return cls(weights @ parents, parents.std(axis=0, ddof=1))

    def sample(self, rng: np.random.Generator, size: int, narrowing: float) -> Array:
        points = rng.standard_normal((size, len(self.centre)))
        points *= narrowing * self.spread
        points += self.centre
        return points

    def redraw_rule(self, rng: np.random.Generator, points: Array) -> Array:
        """Draw each coordinate outside the box once more, and keep it wherever it falls."""
        outside = abs(points) > BOUND
        if outside.any():
            columns = outside.nonzero()[1]
            points[outside] = rng.normal(self.centre[columns], self.spread[columns])
        return points


class Stall:
    """Counts the generations since the first one that reached the lowest value so far."""

    def __init__(self) -> None:
        self.age = 0
        self._lowest: float | None = None

    def observe(self, values: Array) -> None:
        best = values.min()
        if self._lowest is None or best < self._lowest:
            self._lowest, self.age = best, 0
        else:
            self.age += 1
