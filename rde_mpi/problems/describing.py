"""The problems of a job: light descriptions from which any process can build the function."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from cython_core.designs.catalog import variant_named
from rde_mpi.console import parse_numbers
from rde_mpi.errors import InputError
from rde_mpi.problems.suites import ALIASES, SUITES, Landscape, Suite, find_suite
from rde_mpi.usercode import (
    UserCode,
    versions_of,
)


@dataclass(frozen=True)
class Problem:
    suite: str
    function: int
    instance: int
    dim: int

    @property
    def codes(self) -> list[UserCode]:
        return []

    def identity(self) -> dict[str, Any]:
        """Return the fields of a `Series` that tell one version of the problem from another."""
        suite = SUITES[self.suite]
        name = suite.names.get(self.function, "")
        return {"function_name": name, "is_constrained": suite.is_constrained}

    @property
    def packages(self) -> dict[str, str]:
        package = SUITES[self.suite].package
        return versions_of([package]) if package else {}

    @property
    def default_budget(self) -> int:
        return SUITES[self.suite].budget(self.dim)

    def build(self) -> Landscape:
        return SUITES[self.suite].build(self.function, self.instance, self.dim)

    def provenance(self) -> dict[str, Any]:
        """Return what is needed to make this problem again, if a suite does not."""
        return {}


def suite_problems(
    name: str,
    functions: Sequence[int] | None,
    instances: Sequence[int] | None,
    dims: Sequence[int] | None,
) -> list[Problem]:
    suite = known_suite(name)
    if suite.own_dims:
        chosen = functions or suite.default_functions(0)
        pairs = [(function, suite.own_dims.get(function, 0)) for function in chosen]
        if dims and set(dims) != {dim for _, dim in pairs}:
            raise InputError(f"each problem of {suite.name} has its own dimension; leave out --dim")
    else:
        pairs = [
            (function, dim)
            for dim in dims or [suite.default_dim]
            for function in functions or suite.default_functions(dim)
        ]
    problems = [
        Problem(suite.name, function, instance, dim)
        for function, dim in pairs
        for instance in instances or [1]
    ]
    for problem in problems:
        suite.check(problem.function, problem.instance, problem.dim)
    problems[0].build()  # names a missing extra before the job starts
    return problems


def known_suite(name: str) -> Suite:
    suite = find_suite(name)
    if suite is None:
        raise InputError(f"unknown suite {name!r}; choose from {', '.join(SUITES | ALIASES)}")
    return suite


def function_numbers(text: str, option: str, *, by_name: bool) -> list[int]:
    """Expand `1,3-5`, or with `by_name` also `spring,welded-beam-j4`."""
    parts = [part.strip() for part in text.split(",")]
    try:
        named = [str(variant_named(p).number) if by_name and p[:1].isalpha() else p for p in parts]
    except ValueError as error:
        raise InputError(str(error)) from None
    return parse_numbers(",".join(named) if by_name else text, option)
