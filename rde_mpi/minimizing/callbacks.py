"""Call a user's callback in whichever of SciPy's forms it is written."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from cython_core.population import Population
from rde_mpi.problems import Floats

_SCIPYS_TOLERANCE = 0.01


class StoppedByCallback(BaseException):
    pass


def listener(
    callback: Callable[..., Any],
    result: Callable[..., OptimizeResult],
    members: Callable[[Population], tuple[Floats, Floats]],
) -> Callable[[Population], None]:
    try:
        parameters = dict(inspect.signature(callback).parameters)
    except ValueError:  # a built-in such as print
        parameters = {}
    # A second argument with a default and another name is the user's own, as in `log=history`.
    needs_second = any(
        each.default is each.empty and each.kind < each.VAR_POSITIONAL
        for each in list(parameters.values())[1:2]
    )

    def call(population: Population) -> Any:
        if set(parameters) == {"intermediate_result"}:
            points, values = members(population)
            more = {"population_energies": values, "convergence": _convergence(values)}
            return callback(intermediate_result=result(population=points, **more))
        if needs_second:
            return callback(result().x, _convergence(members(population)[1]))
        if "convergence" in parameters:
            return callback(result().x, convergence=_convergence(members(population)[1]))
        return callback(result().x)

    def listen(population: Population) -> None:
        try:
            stop = call(population)
        except StopIteration:
            stop = True
        if stop:
            raise StoppedByCallback

    return listen


def only_stop_iteration(callback: Callable[..., Any]) -> Callable[..., None]:
    """Drop what the callback returns, as `scipy.optimize.minimize` does."""

    @functools.wraps(callback)
    def call(*arguments: Any, **keywords: Any) -> None:
        callback(*arguments, **keywords)

    return call


def _convergence(values: Floats) -> float:
    """The measure of `differential_evolution`, which stops where it passes 1."""
    tiny = np.finfo(float).eps
    with np.errstate(all="ignore"):
        spread = np.std(values) / (abs(np.mean(values)) + tiny)
    return float(_SCIPYS_TOLERANCE / (spread + tiny)) if np.isfinite(spread) else 0.0
