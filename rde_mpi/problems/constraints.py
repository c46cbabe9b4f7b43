"""Read constraints in SciPy's forms, as functions with a lower and an upper limit."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from rde_mpi.errors import InputError
from rde_mpi.problems.callables import Floats

RETURNED = "returned"
_FORMS = (
    "give a NonlinearConstraint, a LinearConstraint, Bounds, a dictionary with 'type' and 'fun', "
    f"a list of those, or {RETURNED!r} if the objective returns (f, g)"
)


class Constraint(NamedTuple):
    """It holds where `lower <= function(x) <= upper`. Equal limits make an equality."""

    function: Callable[[Floats], Any]
    lower: Floats  # one number, or one for each that the function returns
    upper: Floats
    is_the_users: bool = True  # or else it takes one point, even where the user's take batches


def has_constraints(given: Any) -> bool:
    return given is not None and not (isinstance(given, list | tuple) and len(given) == 0)


def is_returned(given: Any) -> bool:
    return isinstance(given, str) and given == RETURNED


def parse_constraints(given: Any, dim: int) -> list[Constraint]:
    """Return those that are not returned with the value."""
    if is_returned(given) or not has_constraints(given):
        return []
    listed = given if isinstance(given, list | tuple) else [given]
    return [_parse(each, f"constraint {number}", dim) for number, each in enumerate(listed)]


def _parse(given: Any, name: str, dim: int) -> Constraint:
    if isinstance(given, Mapping):
        kind, function, args = (
            str(given.get("type")).lower(),
            given.get("fun"),
            given.get("args", ()),
        )
        if kind not in ("eq", "ineq") or not callable(function):
            raise InputError(f"{name} needs a 'type' of 'eq' or 'ineq', and a function as 'fun'")
        limits = _limits(0.0, 0.0 if kind == "eq" else np.inf, name)
        return Constraint(lambda x: function(x, *args), *limits)
    if not (hasattr(given, "lb") and hasattr(given, "ub")):
        raise InputError(f"{name} is {given!r:.80}; {_FORMS}")
    lower, upper = _limits(given.lb, given.ub, name)
    if hasattr(given, "fun"):
        return Constraint(given.fun, lower, upper)
    matrix = getattr(given, "A", None)
    if matrix is None:
        if len(lower) not in (1, dim):
            raise InputError(
                f"{name} has {len(lower)} bounds; give one for each of {dim} variables"
            )
        return Constraint(lambda x: x, lower, upper, is_the_users=False)
    if matrix.shape[1] != dim:
        raise InputError(
            f"{name} has {matrix.shape[1]} columns; give one for each of {dim} variables"
        )
    return Constraint(lambda x: matrix @ x, lower, upper, is_the_users=False)


def _limits(lower: Any, upper: Any, name: str) -> tuple[Floats, Floats]:
    try:
        low, high = np.broadcast_arrays(*(np.ravel(side).astype(float) for side in (lower, upper)))
    except (TypeError, ValueError):
        raise InputError(
            f"{name} has the limits {lower!r:.40} and {upper!r:.40}; give numbers, as many of each"
        ) from None
    if not ((low <= high) & (low < np.inf) & (high > -np.inf)).all():
        raise InputError(
            f"{name} can never hold between {lower!r:.40} and {upper!r:.40}; put the lower limit "
            "first, and write numpy.inf for a side without one"
        )
    return low, high
