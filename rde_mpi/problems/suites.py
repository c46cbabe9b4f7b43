"""The benchmark suites, each with its own functions, optima and rules."""

import functools
import importlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from types import ModuleType
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from cython_core.function import BatchFunction, Function
from cython_core.suites.cec2014 import CEC2014
from cython_core.suites.cec2017 import CEC2017
from cython_core.suites.cec2020 import CEC2020, CEC2020_2019
from cython_core.suites.cec2022 import CEC2022
from cython_core.suites.suite import CecFunction
from cython_core.suites.suite import Suite as Table
from rde_mpi.console import format_numbers
from rde_mpi.errors import InputError
from rde_mpi.problems.checkpoints import fourteen_shares, sixteen_powers

DEFAULT_RUNS = 51


class Landscape(NamedTuple):
    """A problem that is ready to evaluate."""

    function: Function
    lower: ArrayLike
    upper: ArrayLike
    optimum: float  # NaN if unknown


@dataclass(frozen=True)
class Suite:
    name: str
    build: Callable[[int, int, int], Landscape]  # from function, instance and dim
    functions: range
    dims: Sequence[int]
    default_dim: int
    budgets: Mapping[int, int] = field(default_factory=dict)  # by dim, where not 10000 D
    runs: int = DEFAULT_RUNS
    checkpoints: Callable[[int, int], list[int]] = fourteen_shares  # from dim and budget
    optima: Mapping[int, float] = field(default_factory=dict)  # where no instance changes them
    withdrawn: tuple[int, ...] = ()  # run only when asked for
    undefined: tuple[tuple[int, int], ...] = ()  # (function, dim)
    instances: range = range(1, 2)

    def budget(self, dim: int) -> int:
        return self.budgets.get(dim, 10_000 * dim)

    def default_functions(self, dim: int) -> list[int]:
        return [
            k for k in self.functions if k not in self.withdrawn and (k, dim) not in self.undefined
        ]

    def check(self, function: int, instance: int, dim: int) -> None:
        for option, value, known in (
            ("dim", dim, self.dims),
            ("functions", function, self.functions),
            ("instances", instance, self.instances),
        ):
            if value not in known:
                raise InputError(
                    f"--{option} {value} is not in {self.name}; choose from {format_numbers(known)}"
                )
        if (function, dim) in self.undefined:
            raise InputError(f"{self.name} has no function {function} at D={dim}; leave it out")


def import_extra(module: str, extra: str, needer: str = "this suite needs") -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"{needer} the package {module}, from rde-mpi's `{extra}` extra; "
            f"install it with `pip install {module}`"
        ) from error


def _cec(name: str, table: Table, default_dim: int, **rules: Any) -> Suite:
    @functools.lru_cache(maxsize=1)  # consecutive runs mostly share their function
    def build(function: int, instance: int, dim: int) -> Landscape:
        compiled = CecFunction(table, function, dim)
        return Landscape(compiled, compiled.lower, compiled.upper, compiled.optimum)

    rules |= {"optima": table.optima, "undefined": table.undefined}
    return Suite(name, build, table.functions, table.dims, default_dim, **rules)


def _bbob(function: int, instance: int, dim: int) -> Landscape:
    theirs = import_extra("ioh", "bbob").get_problem(function, instance, dim)
    batch = BatchFunction(lambda points: theirs(points.tolist()), dim)
    return Landscape(batch, theirs.bounds.lb, theirs.bounds.ub, theirs.optimum.y)


_SINCE_2020 = {"runs": 30, "checkpoints": sixteen_powers}
_BUDGETS_2020 = {5: 50_000, 10: 1_000_000, 15: 3_000_000, 20: 10_000_000}

SUITES = {
    suite.name: suite
    for suite in (
        _cec("cec2017", CEC2017, 30, withdrawn=(2,)),
        _cec("cec2014", CEC2014, 30),
        _cec("cec2020", CEC2020, 10, budgets=_BUDGETS_2020, **_SINCE_2020),
        _cec("cec2020-2019", CEC2020_2019, 10, budgets=_BUDGETS_2020, **_SINCE_2020),
        _cec("cec2022", CEC2022, 10, budgets={10: 200_000, 20: 1_000_000}, **_SINCE_2020),
        Suite("bbob", _bbob, range(1, 25), range(2, 1001), 10, instances=range(1, 10_000)),
    )
}
# These competitions were held on the CEC2017 functions, with fewer runs.
ALIASES = dict.fromkeys(("cec2024", "cec2025", "cec2026"), replace(SUITES["cec2017"], runs=25))


def find_suite(name: str) -> Suite | None:
    """Return the built-in suite of this name or alias, in any case."""
    return SUITES.get(name.lower()) or ALIASES.get(name.lower())
