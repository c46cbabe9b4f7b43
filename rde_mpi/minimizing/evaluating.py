"""Turn `fun`, `args`, `constraints` and `workers` into a function of batches."""

import contextlib
import copy
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from scipy import LowLevelCallable

from cython_core.function import BatchFunction, CFunction, Function
from cython_core.model import BatchModel, Model
from rde_mpi.checks import whole_number
from rde_mpi.errors import InputError
from rde_mpi.minimizing.pool import worker_pool
from rde_mpi.minimizing.remote import Call
from rde_mpi.parallel import usable_cores
from rde_mpi.problems import (
    Floats,
    Simulation,
    has_constraints,
    is_returned,
    point_by_point,
)

Map = Callable[[Callable[[Floats], Any], Floats], Iterable[Any]]


@contextlib.contextmanager
def as_model(
    call: Call, vectorized: bool, workers: int | Map, rng: np.random.Generator
) -> Iterator[Function | Model]:
    """Yield a `Model` if there are constraints."""
    fun, args, constraints, dim = call
    is_constrained = has_constraints(constraints)
    if isinstance(fun, LowLevelCallable):
        if args or vectorized or workers != 1 or is_returned(constraints):
            raise InputError(
                "a LowLevelCallable takes no args, vectorized or workers, and returns no "
                "constraints; drop them"
            )
        fun = CFunction(fun, dim)
        call = call._replace(fun=fun)
    elif not callable(fun):
        raise InputError(f"fun must be callable; got {fun!r:.80}")
    elif vectorized and workers != 1:
        raise InputError("vectorized=True hands fun whole batches, so workers cannot; drop one")
    is_compiled = isinstance(fun, Model if is_returned(constraints) else Function)
    simulation = Simulation(call.bound, constraints, dim, vectorized)

    def gathering(each: Callable[[Floats], list[Any]]) -> Function | Model:
        if is_constrained:
            return BatchModel(lambda points: simulation.rows_of(each(points)), dim)
        return BatchFunction(each, dim)

    if callable(workers):
        yield gathering(lambda points: list(workers(call.of_point, points)))
    elif workers != 1:
        n_workers = usable_cores() if workers == -1 else whole_number(workers, "workers", 1, 4096)
        with worker_pool(call, n_workers, rng) as evaluate:
            yield gathering(evaluate)
    elif is_compiled and fun.dim == dim and not args and is_constrained == isinstance(fun, Model):
        yield copy.copy(fun) if is_constrained else fun  # a model's rows are for one search
    elif is_constrained:
        yield BatchModel(simulation, dim)
    else:
        yield BatchFunction(call.bound if vectorized else point_by_point(call.bound), dim)
