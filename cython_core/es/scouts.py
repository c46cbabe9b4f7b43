"""EBOwithCMAR's second population: the latest sample of a CMA-ES with arcsine noise."""

import math

import numpy as np

from cython_core.es.cma import Cma, Tuning, effective_size, rank_weights
from cython_core.es.controls import arcsine_difference
from cython_core.es.members import Members
from cython_core.es.view import BOUND, Array, View, clipped

_INITIAL_SIGMA = 0.3


def repaired(points: Array, previous: Array) -> Array:
    """Mirror `previous` in the lower bound wherever `points` violates either bound, and clip.

    So an upper violation lands on the lower bound, as it does in the original.
    """
    outside = abs(points) > BOUND
    return np.where(outside, clipped(-2 * BOUND - previous), points) if outside.any() else points


def value_weights(values: Array) -> Array:
    """Weigh sorted parents by their values, so the worst most; equally if that is impossible."""
    total = values.sum()
    if values[0] > 0 and total <= 1e25:
        return values / total
    return np.full(len(values), 1 / len(values))


class Scouts(Members):
    def __init__(self, view: View, rng: np.random.Generator, points: Array, values: Array) -> None:
        super().__init__(points, values)
        self.view, self.rng = view, rng
        self.n_parents = math.ceil(len(self) / 2)
        mu_w = effective_size(rank_weights(self.n_parents, max(self.n_parents, view.dim / 2)))
        self.tuning = Tuning(
            mu_w,
            c_sigma=(mu_w + 2) / (view.dim + mu_w + 3),
            base_damping=0.5 + 0.5 * min(1, (0.27 * len(self) / mu_w - 1) ** 2),
            compensates_stall=False,
            max_log_growth=1,
            max_condition=1e14,
        )
        self.restart(_INITIAL_SIGMA)

    def restart(self, sigma: float | None = None) -> None:
        """Start afresh from the members' mean, by default with a step that falls over the run."""
        if sigma is None:
            sigma = _INITIAL_SIGMA * (1 - self.view.progress)
        self.cma = Cma(self.points.mean(axis=0), sigma, self.tuning)

    def advance(self, iteration: int) -> None:
        view, cma, previous = self.view, self.cma, self.points
        noise = self._noise()
        steps = cma.steps(noise)
        drawn = cma.mean + cma.sigma * steps
        points = view.admitted(drawn) if view.progress < 0.5 else repaired(drawn, previous)
        values = view.evaluate(points, None if view.confines else abs(points).max(axis=1) <= BOUND)
        order = values.argsort(kind="stable")
        self.points, self.values = points.take(order, axis=0), values[order]
        if not view.problem.remaining:
            return

        parents = order[: self.n_parents]
        weights = value_weights(self.values[: self.n_parents])
        mean = weights @ drawn.take(parents, axis=0)
        if view.progress >= 0.5:
            mean = repaired(mean, previous[0])
        shift = (mean - cma.mean) / cma.sigma
        noise, steps = noise.take(parents, axis=0), steps.take(parents, axis=0)
        if not cma.update(mean, shift, weights, noise, steps, iteration):
            self.restart()

    def _noise(self) -> Array:
        if self.rng.random() < 0.5:
            return arcsine_difference(self.rng, self.points.shape)
        return math.sqrt(math.pi) * np.arcsin(2 * self.rng.random(self.points.shape) - 1)
