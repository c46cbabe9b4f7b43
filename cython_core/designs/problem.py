"""An engineering design problem, as Python code sees it."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cython_core.designs.catalog import variant_named
from cython_core.designs.compiled import CompiledDesign
from cython_core.designs.variant import Variable, Variant

Floats = NDArray[np.float64]


class DesignProblem(CompiledDesign):
    """Minimize f between `lower` and `upper`, where every g <= 0.

    `optimum` is the best known value, and `best_x` a design that has it. `bounds`, `constraints`,
    `integrality` and `choices` declare the problem as a user's own would.
    """

    constraints = "returned"

    def __init__(self, variant: Variant) -> None:
        super().__init__(variant)
        self._variables = variables = variant.variables
        self.name = self.__name__ = variant.name
        self.optimum = variant.optimum
        self.best_x = np.array(variant.best_x, dtype=float)
        self.bounds = tuple((float(v.low), float(v.high)) for v in variables)
        self.lower = np.array([low for low, _ in self.bounds])
        self.upper = np.array([high for _, high in self.bounds])
        self.integrality = tuple(v.is_whole for v in variables)
        self.choices = {j: v.choices for j, v in enumerate(variables) if v.choices}

    def __call__(self, x: ArrayLike) -> tuple[Any, Floats]:
        """Return f and g: a float and (m,) for a point, (n,) and (n, m) for a batch.

        A discrete variable takes its nearest allowed value. Where another is out of bounds, or a
        formula divides by zero, every g is infinite. A value that is not allowed brings a warning.
        """
        f, g, is_allowed = self._decode_and_evaluate(x)
        if not is_allowed:
            # Without the values, so that Python shows it once and not for each point of a search.
            warnings.warn(
                f"{self.name} got a value that it does not allow, so the result is that of the "
                "nearest discrete design, or infeasible if out of bounds; see its faults(x)",
                stacklevel=2,
            )
        return f, g

    def faults(self, x: ArrayLike) -> list[str]:
        """Return each reason why one design, exactly as given, is not feasible."""
        point = np.asarray(x, dtype=float)
        if point.shape != (self.dim,):
            raise ValueError(f"expected one design of shape ({self.dim},); got shape {point.shape}")
        _, g, is_allowed = self._decode_and_evaluate(point)
        if not is_allowed:
            faults = map(Variable.fault, self._variables, point.tolist())
            return [fault for fault in faults if fault]
        if np.isinf(g).any():
            return ["a formula divides by zero"]
        return [f"g{i} = {value:+.4g}" for i, value in enumerate(g, 1) if value > 0]

    def __repr__(self) -> str:
        return f"engineering({self.name!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        return engineering, (self.name,)


def engineering(name: str) -> DesignProblem:
    """Return an engineering design problem: a callable that maps a design to (f, g).

    A plain name, such as "welded-beam", is a problem's first variant. "welded-beam-j4" is another.
    """
    return DesignProblem(variant_named(name))
