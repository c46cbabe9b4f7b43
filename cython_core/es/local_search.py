"""A quasi-Newton search in the box, standing in for the MATLAB `fmincon` of EBOwithCMAR.

SciPy's solvers ask for one difference point at a time and cannot stop at an evaluation limit.
"""

import math

import numpy as np

from cython_core.es.view import BOUND, Array, View, clipped

# fmincon's defaults.
_MAX_ITERATIONS = 400
_TOLERANCE = 1e-6
_DIFFERENCE_STEP = 2.0**-26


def local_search(view: View, point: Array, max_evals: int) -> tuple[Array, float]:
    """Return the last accepted iterate and its value, within `max_evals` evaluations."""
    deadline = view.problem.n_evals + min(max_evals, view.problem.remaining)
    (value,) = view.evaluate(point[None])
    hessian = np.eye(view.dim)
    last: tuple[Array, Array] | None = None
    for _ in range(_MAX_ITERATIONS):
        if not math.isfinite(value) or view.problem.n_evals + view.dim >= deadline:
            break
        gradient = forward_gradient(view, point, value)
        if last is not None:
            hessian = damped_bfgs(hessian, point - last[0], gradient - last[1])
        step = newton_step(hessian, point, gradient)
        accepted = _backtrack(view, point, value, step, float(gradient @ step), deadline)
        if accepted is None:
            break
        last = point, gradient
        point, value = accepted
    return point, value


def forward_gradient(view: View, point: Array, value: float) -> Array:
    """Take differences away from zero, or towards it at a bound. A non-finite one counts as 0."""
    steps = np.copysign(_DIFFERENCE_STEP * np.maximum(abs(point), 1), point)
    steps[abs(point + steps) > BOUND] *= -1
    gradient = (view.evaluate(point + np.diag(steps)) - value) / steps
    return np.where(np.isfinite(gradient), gradient, 0)


def damped_bfgs(hessian: Array, step: Array, change: Array) -> Array:
    """Update by BFGS, with Powell's damping of the gradient's change to stay positive definite."""
    expected = hessian @ step
    curvature, observed = step @ expected, step @ change
    if observed < 0.2 * curvature:
        share = 0.8 * curvature / (curvature - observed)
        change = share * change + (1 - share) * expected
        observed = step @ change
    return hessian + np.outer(change / observed, change) - np.outer(expected / curvature, expected)


def newton_step(hessian: Array, point: Array, gradient: Array) -> Array:
    """Return the step, cut to the box, in the coordinates that the gradient leaves free."""
    free = (abs(point) < BOUND) | (point * gradient >= 0)
    step = np.zeros(len(point))
    if (abs(gradient[free]) > _TOLERANCE).any():
        try:
            step[free] = np.linalg.solve(hessian[free][:, free], -gradient[free])
        except np.linalg.LinAlgError:
            return step
    return clipped(point + step) - point


def _backtrack(
    view: View, point: Array, value: float, step: Array, slope: float, deadline: int
) -> tuple[Array, float] | None:
    """Shorten the step until Armijo's condition holds. A negligible or NaN step gives None."""
    length = (abs(step) / np.maximum(abs(point), 1)).max()
    # Cutting a step to the box can turn it uphill, and then no rise may pass.
    demanded = 1e-4 * min(slope, 0)
    share = 1.0
    while share * length >= _TOLERANCE and view.problem.n_evals < deadline:
        trial = clipped(point + share * step)
        trial_value = view.evaluate(trial[None])[0]
        if trial_value <= value + share * demanded:
            return trial, trial_value
        share *= 0.7
    return None
