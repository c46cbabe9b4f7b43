"""Descends under constraints, by SciPy's SLSQP (Kraft, 1988) on forward differences.

Lengths are shares of the box, and each function is in units of its first slope, so no scale
matters. The view keeps the best point, whatever SLSQP makes of it.
"""

import contextlib

import numpy as np

from cython_core.split.grouping import Floats
from cython_core.split.view import View

_STEP = 1e-8
_PRECISION = 1e-14
_MARGIN = 1e-12  # inside each inequality, since SLSQP comes from outside
_UNDEFINED = 1e10  # stands for a value that is not finite, and so shortens the step
MOST_VARIABLES = 300  # an iteration takes time as their cube


class _EndedError(Exception):
    """The budget is spent, or there is nothing to go by."""


def descend(view: View, start: Floats, tolerance: float) -> None:
    """From `start`, go to a local minimum among the points where g <= 0 and |h| <= `tolerance`."""
    from scipy.optimize import minimize  # slow to import, and only needed here

    with contextlib.suppress(_EndedError):
        model = _Model(view, start, tolerance)
        constraints = [
            {
                "type": kind,
                "fun": lambda shares, rows=rows: -model.values(shares)[rows],
                "jac": lambda shares, rows=rows: -model.slopes(shares)[rows],
            }
            for kind, rows in (("ineq", model.inequalities), ("eq", model.equalities))
        ]
        minimize(
            lambda shares: model.values(shares)[0],
            model.shares,
            jac=lambda shares: model.slopes(shares)[0],
            method="SLSQP",
            bounds=[(0, 1)] * view.dim,
            constraints=constraints,
            options={"maxiter": 50 + 2 * view.dim, "ftol": _PRECISION},
        )


class _Model:
    """The objective and then the constraints, scaled. SLSQP asks for each apart at one point."""

    def __init__(self, view: View, start: Floats, tolerance: float) -> None:
        self.view, self.tolerance = view, tolerance
        self.widths = view.upper - view.lower
        self.start, self.shares = start, (start - view.lower) / self.widths
        self.first_shares = self.shares
        self.n_inequalities = 0  # known once a point has been evaluated
        self.raw = self._evaluate(self.shares[None])[0]
        if not np.isfinite(self.raw).all():
            raise _EndedError
        self.raw_slopes: Floats | None = self._differences()
        steepest = abs(self.raw_slopes).max(axis=1)
        self.units = np.where(steepest > 0, steepest, np.where(self.raw, abs(self.raw), 1))
        first_h = 1 + self.n_inequalities
        first_equality = len(self.raw) if tolerance else first_h
        self.inequalities, self.equalities = slice(1, first_equality), slice(first_equality, None)
        self.origins = -_MARGIN * steepest
        self.origins[0] = self.raw[0]
        self.origins[first_h:] = np.maximum(self.origins[first_h:], -tolerance / 2)

    def values(self, shares: Floats) -> Floats:
        self._move(shares)
        with np.errstate(all="ignore"):
            values = (self.raw - self.origins) / self.units
        return np.where(np.isfinite(values), values, _UNDEFINED)

    def slopes(self, shares: Floats) -> Floats:
        self._move(shares)
        if self.raw_slopes is None:
            self.raw_slopes = self._differences()
        return self.raw_slopes / self.units[:, None]

    def _move(self, shares: Floats) -> None:
        if shares.tobytes() != self.shares.tobytes():
            self.shares, self.raw_slopes = shares.copy(), None
            self.raw = self._evaluate(shares[None])[0]

    def _differences(self) -> Floats:
        steps = np.where(self.shares + _STEP > 1, -_STEP, _STEP)
        moved = self._evaluate(self.shares + np.diag(steps))
        with np.errstate(all="ignore"):
            slopes = (moved - self.raw).T / steps
        return np.ascontiguousarray(np.where(np.isfinite(slopes), slopes, 0))

    def _evaluate(self, shares: Floats) -> Floats:
        view = self.view
        if len(shares) > view.remaining or not np.isfinite(shares).all():
            raise _EndedError
        points = self.start + (shares - self.first_shares) * self.widths  # so x0 is met exactly
        f, g, h = view.values_and_constraints(points.clip(view.lower, view.upper))
        self.n_inequalities = g.shape[1]
        # With a tolerance, an equality is a band between two inequalities.
        sides = [h - self.tolerance, -h - self.tolerance] if self.tolerance else [h]
        return np.concatenate([f[:, None], g, *sides], axis=1)
