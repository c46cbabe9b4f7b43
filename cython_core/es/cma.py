"""The CMA-ES update, in the notation of Hansen's tutorial (arXiv:1604.00772)."""

import math
from dataclasses import dataclass

import numpy as np

from cython_core.es.view import Array

# Up to here, even the squared distances between points are finite.
_LARGEST_LENGTH = 1e150


def rank_weights(n_parents: int, pivot: float) -> Array:
    """Return weights proportional to ln(pivot + 1/2) - ln(rank), with sum 1."""
    weights = math.log(pivot + 0.5) - np.log(np.arange(1, n_parents + 1))
    return weights / weights.sum()


def effective_size(weights: Array) -> float:
    return float(1 / (weights @ weights))


@dataclass(frozen=True)
class Tuning:
    """Where the programs that embed a CMA-ES differ from each other."""

    mu_w: float
    c_sigma: float
    base_damping: float  # d_sigma without c_sigma and the term for large populations
    compensates_stall: bool  # whether C regains the variance that a stalled p_c withholds
    max_log_growth: float = math.inf  # of sigma, in one generation
    max_condition: float = math.inf  # of C


class Cma:
    """A normal distribution N(mean, sigma² C), with the two paths that adapt it."""

    def __init__(self, mean: Array, sigma: float, tuning: Tuning) -> None:
        dim, mu_w = len(mean), tuning.mu_w
        self.mean, self.sigma, self.tuning = mean, sigma, tuning
        self.c_c = (4 + mu_w / dim) / (dim + 4 + 2 * mu_w / dim)
        self.c_1 = 2 / ((dim + 1.3) ** 2 + mu_w)
        # The cap keeps C positive. It binds only for HS-ES below D = 3.
        self.c_mu = min(1 - self.c_1, 2 * (mu_w - 2 + 1 / mu_w) / ((dim + 2) ** 2 + mu_w))
        excess = max(0.0, math.sqrt((mu_w - 1) / (dim + 1)) - 1)
        self.sigma_rate = tuning.c_sigma / (tuning.base_damping + tuning.c_sigma + 2 * excess)
        self.chi = math.sqrt(dim) * (1 - 1 / (4 * dim) + 1 / (21 * dim**2))
        self.p_sigma, self.p_c = np.zeros(dim), np.zeros(dim)
        self.covariance = np.eye(dim)
        self.axes, self.lengths = np.eye(dim), np.ones(dim)

    def steps(self, noise: Array) -> Array:
        """Turn each row z of uncorrelated noise into a step y with covariance C."""
        return (noise * self.lengths) @ self.axes.T

    def update(
        self, mean: Array, shift: Array, weights: Array, noise: Array, steps: Array, generation: int
    ) -> bool:
        """Move to `mean`, and learn from the parents' noise and steps. `shift` feeds p_c.

        Returns whether the distribution can still be sampled.
        """
        mu_w, c_sigma, c_c = self.tuning.mu_w, self.tuning.c_sigma, self.c_c
        self.mean = mean
        self.p_sigma *= 1 - c_sigma
        self.p_sigma += math.sqrt(c_sigma * (2 - c_sigma) * mu_w) * (self.axes @ (weights @ noise))
        path_ratio = math.sqrt(self.p_sigma @ self.p_sigma) / self.chi
        warm_up = math.sqrt(1 - (1 - c_sigma) ** (2 * generation))

        kept = 1 - self.c_1 - self.c_mu
        self.p_c *= 1 - c_c
        if path_ratio / warm_up < 1.4 + 2 / (len(mean) + 1):
            self.p_c += math.sqrt(c_c * (2 - c_c) * mu_w) * shift
        elif self.tuning.compensates_stall:
            kept += self.c_1 * c_c * (2 - c_c)
        self.covariance *= kept
        self.covariance += (self.c_1 * self.p_c)[:, None] * self.p_c
        self.covariance += (steps.T * (self.c_mu * weights)) @ steps

        self.sigma *= math.exp(min(self.tuning.max_log_growth, self.sigma_rate * (path_ratio - 1)))
        if not math.isfinite(self.covariance.trace()):
            return False
        self._decompose()
        return bool(0 < self.sigma * self.lengths[-1] < _LARGEST_LENGTH)

    def _decompose(self) -> None:
        # eigh reads one triangle, so rounding cannot make C asymmetric.
        variances, self.axes = np.linalg.eigh(self.covariance)
        if variances[0] < 0:
            variances = np.maximum(variances, 0)
        lift = variances[-1] / self.tuning.max_condition - variances[0]
        if lift > 0:
            variances += lift
            self.covariance += lift * np.eye(len(variances))
        self.lengths = np.sqrt(variances)
