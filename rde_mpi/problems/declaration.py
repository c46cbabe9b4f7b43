"""What a problem declares beyond its box: constraints, discrete variables and its direction."""

import difflib
import inspect
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from types import FunctionType
from typing import Any

import numpy as np

from cython_core.decoding import Decoding
from cython_core.model import Model
from cython_core.rules import Rules
from rde_mpi.checks import is_number
from rde_mpi.errors import InputError
from rde_mpi.problems.callables import Floats
from rde_mpi.problems.constraints import has_constraints, parse_constraints

DEFAULT_TOLERANCE = 1e-4  # as in the CEC competitions with constraints
_ATTRIBUTES = "constraints", "tolerance", "integrality", "choices", "maximize"
_LARGEST_WHOLE = 2.0**51  # so that its halves are exact


@dataclass(frozen=True)
class Declaration:
    """Its `repr` is part of a stored problem's identity."""

    is_constrained: bool = False
    tolerance: float = 0.0
    integers: tuple[int, ...] = ()
    choices: tuple[tuple[int, tuple[float, ...]], ...] = ()
    maximize: bool = False

    @property
    def is_plain(self) -> bool:
        return self == Declaration()

    def rules(self, model: Model, lower: Floats, upper: Floats) -> Rules:
        """Return the function that an optimizer sees, for one run."""
        integrality = [j in self.integers for j in range(model.dim)]
        return Rules(
            model,
            Decoding(lower, upper, integrality, dict(self.choices)),
            is_constrained=self.is_constrained,
            maximize=self.maximize,
            tolerance=self.tolerance,
        )


def attributes_of(function: Any) -> dict[str, Any]:
    """Return what a function declares, as keywords of `declare`. A class's methods are its own."""
    found = {name: getattr(function, name, None) for name in _ATTRIBUTES}
    return {k: v for k, v in found.items() if v is not None and not inspect.ismethod(v)}


def declaration_of(
    function: Any, lower: Floats, upper: Floats, *, maximize: bool
) -> tuple[Declaration, list[str]]:
    """Return what its attributes declare, and a word on each that looks like one and is not used.

    An object may have attributes of these names for its own ends, as with earlier releases.
    """
    attributes, unused = attributes_of(function), []
    for name in list(attributes) if not isinstance(function, FunctionType | partial) else ():
        try:
            declare(lower, upper, **{name: attributes[name]})
        except InputError as error:
            del attributes[name]
            unused.append(f"its attribute {name} is ignored: {error}")
        if name == "maximize" and attributes.pop(name, False) and not maximize:
            unused.append("it is minimized, as an object may negate itself; or add --maximize")
    if inspect.ismethod(getattr(function, "constraints", None)):
        unused.append("its method constraints is ignored; to use it, declare a NonlinearConstraint")
    if isinstance(function, partial):
        hidden = attributes_of(function.func).keys() - attributes.keys()
        unused += [
            f"a partial lacks its function's {name}; set it again" for name in sorted(hidden)
        ]
    for name in vars(function) if isinstance(function, FunctionType) else ():
        close = difflib.get_close_matches(name, _ATTRIBUTES, 1, 0.8)
        if close and close[0] not in vars(function):
            unused.append(f"its attribute {name} has no meaning; did you mean {close[0]}?")
    if maximize:
        attributes["maximize"] = True
    return declare(lower, upper, **attributes), unused


def declare(
    lower: Floats,
    upper: Floats,
    constraints: Any = None,
    tolerance: Any = DEFAULT_TOLERANCE,
    integrality: Any = None,
    choices: Any = None,
    maximize: Any = False,
) -> Declaration:
    """Check all that can be checked before a point is evaluated."""
    parse_constraints(constraints, len(lower))
    is_constrained = has_constraints(constraints)
    if is_constrained and not (is_number(tolerance) and 0 <= tolerance < math.inf):
        raise InputError(f"the tolerance is {tolerance!r:.80}; give one number, 0 or more")
    if not isinstance(maximize, bool | np.bool_):
        raise InputError(f"maximize is {maximize!r:.80}; give True or False")
    listed = _choices(choices, lower, upper)
    integers = _integers(integrality, lower, upper)
    for j in listed.keys() & set(integers):
        if any(value % 1 for value in listed[j]):
            raise InputError(f"variable {j} is an integer, but not all its choices are; drop one")
    return Declaration(
        is_constrained,
        float(tolerance) if is_constrained else 0.0,
        tuple(j for j in integers if j not in listed),
        tuple(sorted(listed.items())),
        bool(maximize),
    )


def _integers(integrality: Any, lower: Floats, upper: Floats) -> list[int]:
    if integrality is None:
        return []
    flags, dim = np.asarray(integrality, object).ravel().tolist(), len(lower)
    if any(flag not in (0, 1) for flag in flags) or (any(flags) and len(flags) not in (1, dim)):
        raise InputError(
            f"integrality is {integrality!r:.80}; give True or False for each of {dim} variables"
        )
    integers = [j for j, flag in enumerate(flags * dim if len(flags) == 1 else flags) if flag]
    for j in integers:
        stated = f"variable {j} is an integer, and its bounds ({lower[j]:g}, {upper[j]:g})"
        if math.ceil(lower[j]) > upper[j]:
            raise InputError(f"{stated} hold none; widen them")
        if max(-lower[j], upper[j]) > _LARGEST_WHOLE:
            raise InputError(f"{stated} reach beyond {_LARGEST_WHOLE:.2g}; narrow them")
    return integers


def _choices(choices: Any, lower: Floats, upper: Floats) -> dict[int, tuple[float, ...]]:
    if choices is None:
        return {}
    if not isinstance(choices, Mapping):
        raise InputError(
            f"choices is {choices!r:.80}; map coordinates to lists, like {{2: [6, 7.2]}}"
        )
    listed = {}
    for j, given in choices.items():
        if not (is_number(j) and j in range(len(lower))):
            raise InputError(
                f"choices names the coordinate {j!r}; count from 0 to {len(lower) - 1}"
            )
        values = list(given) if np.iterable(given) else []
        if not values or not all(map(is_number, values)):
            raise InputError(
                f"the choices of variable {j} are {given!r:.80}; give a list of numbers, and let "
                "your function look up anything else by them"
            )
        j = int(j)
        for value in values:
            if not lower[j] <= value <= upper[j]:
                raise InputError(
                    f"the choice {value} of variable {j} is outside its bounds "
                    f"({lower[j]:g}, {upper[j]:g}); widen them, or drop it"
                )
        listed[j] = tuple(sorted(set(map(float, values))))
    return listed
