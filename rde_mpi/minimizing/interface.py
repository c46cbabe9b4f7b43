"""The built-in algorithms as general optimizers, in SciPy's conventions."""

import contextlib
import inspect
import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import LowLevelCallable
from scipy.optimize import OptimizeResult, OptimizeWarning

from cython_core import BudgetExhausted
from cython_core.function import Function
from cython_core.model import Model, Unconstrained
from cython_core.objective import Objective
from cython_core.population import Population
from cython_core.recorder import CallbackRecorder
from rde_mpi.algorithms import built_in_entry, parse_settings
from rde_mpi.checks import whole_number
from rde_mpi.errors import InputError
from rde_mpi.minimizing.callbacks import StoppedByCallback, listener, only_stop_iteration
from rde_mpi.minimizing.evaluating import Map, as_model
from rde_mpi.minimizing.remote import Call
from rde_mpi.problems import (
    DEFAULT_TOLERANCE,
    Floats,
    attributes_of,
    declare,
    has_constraints,
    parse_bounds,
)


def minimize(
    fun: Callable[..., Any] | LowLevelCallable,
    bounds: Any,
    args: tuple = (),
    *,
    algorithm: str = "rde",
    max_evals: int | None = None,
    options: Mapping[str, Any] | None = None,
    x0: ArrayLike | None = None,
    seed: int | np.random.Generator | None = None,
    rng: int | np.random.Generator | None = None,
    callback: Callable[..., Any] | None = None,
    vectorized: bool = False,
    workers: int | Map = 1,
    constraints: Any = (),
    integrality: ArrayLike | None = None,
    choices: Mapping[int, Sequence[float]] | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
) -> OptimizeResult:
    """Find the lowest value of `fun` in a box, under any constraints.

    Parameters
    ----------
    fun
        `fun(x, *args)` takes a point, (dim,), and returns a number. NaN and +inf never win.
        A `scipy.LowLevelCallable` has the signature `double (int dim, double *x[, void *data])`.
    bounds
        One finite (low, high) pair per coordinate, or a `scipy.optimize.Bounds`.
    algorithm
        A built-in name, with parameters if you like: `"rde:jump_rate=0"`. A name with a year
        behaves as published, and may evaluate and return points outside the box.
    max_evals
        The budget, 10000 * dim by default. The algorithms pace themselves by it and spend it all.
    options
        The algorithm's parameters, such as `{"initial_size": 50}`.
    x0
        A point in the box that joins the first population.
    seed, rng
        Two names for anything that `numpy.random.default_rng` takes.
    callback
        Called after each generation, the first population included. `callback(x)` gets the best
        point, and `callback(x, convergence)` also a number that passes 1 when the values' SD is 1%
        of their mean. `callback(intermediate_result)`, by that name, gets an `OptimizeResult` with
        `population` and `population_energies`. Return True or raise `StopIteration` to stop.
    vectorized
        `fun` takes a batch and returns (n,) values. The batch is (n, dim), one point per row:
        the transpose of what `scipy.optimize.differential_evolution` passes.
    workers
        A number of processes (-1 for every usable core), or a `map`, such as
        `MPIPoolExecutor().map`. The result depends on it only if `fun` draws random numbers.
    constraints
        In any of SciPy's forms; or `"returned"` if `fun` returns (f, g) or (f, g, h), where
        g <= 0 and h = 0 are wanted. With `vectorized`, their functions take batches too.
    integrality
        True for each variable that is a whole number.
    choices
        The values that a variable may take, by its coordinate: `{2: [6, 6.16, 7.2]}`.
    tolerance
        How far an equality may be off. Inequalities must hold exactly.

    Returns
    -------
    OptimizeResult
        With `x`, `fun`, `nfev`, `nit`, `success`, `status`, `message`, `n_out_of_bounds`
        and `maxcv`, by how much `x` misses a constraint at most. `x` is the best feasible point;
        if there was none, it is the least violating one and `success` is False.
    """
    lower, upper, start = _box_and_start(bounds, x0)
    dim = len(lower)
    stated = {"constraints": constraints, "integrality": integrality, "choices": choices}
    stated = _with_attributes(fun, stated)
    declared = declare(lower, upper, **stated, tolerance=tolerance)
    if declared.is_constrained and getattr(fun, "tolerance", tolerance) != tolerance:
        warning = "minimize does not read fun.tolerance; pass tolerance=fun.tolerance"
        warnings.warn(warning, OptimizeWarning, stacklevel=2)
    budget = 10_000 * dim if max_evals is None else whole_number(max_evals, "max_evals", 1, 10**15)
    name, _, settings = str(algorithm).partition(":")
    given = parse_settings(settings) | dict(options or {})
    entry = built_in_entry(name.lower()).with_settings(given).fitted(dim, budget)
    if seed is not None and rng is not None:
        raise InputError("seed and rng are two names for one argument; give only one")
    generator = _generator(seed if rng is None else rng)
    args = args if isinstance(args, tuple) else (args,)

    def result(**more: Any) -> OptimizeResult:
        rules = problem.rules
        return OptimizeResult(
            x=rules.design if rules else problem.best_x,
            fun=rules.value if rules else problem.best_value,
            maxcv=max(0.0, rules.max_constraint) if rules else 0.0,
            nfev=problem.n_evals,
            nit=max(0, recorder.n_generations - 1),
            n_out_of_bounds=problem.n_out_of_bounds,
            **more,
        )

    def members(population: Population) -> tuple[Floats, Floats]:
        points, values = population.members()
        if rules := problem.rules:
            return rules.decoding.designs(points), rules.values_behind(values)
        return points, values

    recorder = CallbackRecorder(None if callback is None else listener(callback, result, members))
    call = Call(fun, args, stated["constraints"], dim)
    with as_model(call, vectorized, workers, generator) as model:
        if isinstance(model, Function) and declared.is_plain:
            problem = Objective(model, lower, upper, budget, recorder, start)
        else:
            rules = declared.rules(
                Unconstrained(model) if isinstance(model, Function) else model, lower, upper
            )
            box = rules.decoding
            first = None if start is None else box.point_of(start)
            problem = Objective(rules, box.lower, box.upper, budget, recorder, first)
        try:
            with contextlib.suppress(BudgetExhausted):
                entry.optimizer(dim)(problem, generator)
        except StoppedByCallback:
            return result(success=False, status=1, message="The callback stopped the search.")
    if declared.is_constrained and problem.feasible_at == 0:
        message = "No point was feasible; x violates the constraints least."
        return result(success=False, status=3, message=message)
    if result().fun == math.inf:
        return result(success=False, status=2, message="Every value was NaN or +inf.")
    return result(success=True, status=0, message="The budget of evaluations is spent.")


def scipy_method(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: tuple = (),
    *,
    bounds: Any = None,
    **options: Any,
) -> OptimizeResult:
    """`minimize` as the `method=` of `scipy.optimize.minimize`, whose `options` are its keywords.

    Derivatives are ignored, and so is `tol`: the search ends with its budget. As with SciPy's own
    methods, an unknown option gets a warning, and a callback stops it only by `StopIteration`.
    """
    if bounds is None:
        raise InputError("this method searches a box; pass bounds= to scipy.optimize.minimize")
    for unused in ("jac", "hess", "hessp", "tol", "disp"):
        options.pop(unused, None)
    known = inspect.signature(minimize).parameters
    if unknown := ", ".join(name for name in options if name not in known):
        warnings.warn(f"Unknown solver options: {unknown}", OptimizeWarning, stacklevel=3)
    options = {name: value for name, value in options.items() if name in known}
    if options.get("callback") is not None:
        options["callback"] = only_stop_iteration(options["callback"])
    return minimize(fun, bounds, args, x0=x0, **options)


def _generator(seed: Any) -> np.random.Generator:
    # The kernel is seeded from raw 64-bit words, and those of MT19937 are half zeros.
    return np.random.default_rng(np.random.default_rng(seed).integers(2**63, size=4))


def _with_attributes(fun: Any, stated: dict[str, Any]) -> dict[str, Any]:
    """A built-in problem brings its own. Those of a user's function may mean something else."""
    attributes = attributes_of(fun)
    unstated = [name for name, given in stated.items() if not has_constraints(given)]
    if isinstance(fun, Model):
        return stated | {name: attributes[name] for name in unstated}
    for name in [*unstated, "maximize"]:
        if has_constraints(attributes.get(name)) and attributes[name] is not False:
            remedy = "negate the function" if name == "maximize" else f"pass {name}=fun.{name}"
            warning = f"minimize does not read fun.{name}; {remedy}"
            warnings.warn(warning, OptimizeWarning, stacklevel=3)
    return stated


def _box_and_start(bounds: Any, x0: ArrayLike | None) -> tuple[Floats, Floats, Floats | None]:
    lower, upper = parse_bounds(bounds)
    if x0 is None:
        return lower, upper, None
    start = np.atleast_1d(np.asarray(x0, dtype=np.float64))
    if hasattr(bounds, "lb") and len(lower) == 1:  # as in SciPy, Bounds(0, 1) fits any x0
        lower, upper = np.full(start.size, lower[0]), np.full(start.size, upper[0])
    if start.shape != lower.shape:
        raise InputError(f"x0 has shape {start.shape}; the bounds call for {lower.shape}")
    for j in np.flatnonzero(~((lower <= start) & (start <= upper))):
        raise InputError(
            f"x0[{j}] = {start[j]} is outside its bounds ({lower[j]}, {upper[j]}); move it inside"
        )
    return lower, upper, start
