"""The worker's side of `minimize`."""

import pickle
from collections.abc import Callable
from typing import Any, NamedTuple, NoReturn

import numpy as np

from rde_mpi.errors import explain
from rde_mpi.problems import Floats, Raw, Simulation, has_constraints, one_number
from rde_mpi.usercode import delivered, seed_generators


class Call(NamedTuple):
    """No closure, so that the processes of a user's map can unpickle it."""

    fun: Any
    args: tuple
    constraints: Any
    dim: int

    @property
    def bound(self) -> Callable[[Floats], Any]:
        fun, args = self.fun, self.args
        return (lambda x: fun(x, *args)) if args else fun

    def of_point(self, x: Floats) -> float | Raw:
        if has_constraints(self.constraints):
            return Simulation(self.bound, self.constraints, self.dim).of_point(x)
        return one_number(self.fun(x, *self.args))


class Raised(NamedTuple):
    """An exception, whose text arrives even if it cannot be rebuilt."""

    pickled: bytes
    message: str
    trace: str

    @classmethod
    def of(cls, error: BaseException) -> "Raised":
        import cloudpickle

        try:
            pickled = cloudpickle.dumps(error)
        except Exception:
            pickled = b""
        return cls(pickled, str(error), explain(error))

    def raise_here(self) -> NoReturn:
        try:
            error = pickle.loads(self.pickled)
        except Exception:  # such as one whose __init__ takes other arguments than it passes on
            error = None
        described = RuntimeError(f"in a worker: {self.trace}")
        if error is None or str(error) != self.message:
            raise described
        raise error from described


def evaluate_part(points: Floats, entropy: Any, n_before: int) -> list[Any] | Raised:
    """Seed for each point by its number, so that it does not matter which worker gets it."""
    call, (survey,) = Call(*delivered().items[0]), delivered().surveys
    generators = survey.own_generators + survey.global_generators
    values = []
    try:
        for number, x in enumerate(points, start=n_before):
            seed_generators(np.random.SeedSequence(entropy, spawn_key=[number]), generators)
            values.append(call.of_point(x))
    except BaseException as error:
        return Raised.of(error)
    return values
