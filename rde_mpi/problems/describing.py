"""The problems of a job: light descriptions from which any process can build the function."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from cython_core.function import BatchFunction
from rde_mpi.errors import InputError
from rde_mpi.problems.callables import parse_bounds, point_by_point
from rde_mpi.problems.suites import ALIASES, SUITES, Landscape, find_suite
from rde_mpi.store import Run, read_source
from rde_mpi.usercode import Ask, Passed, PythonCode, UserCode, ask_here, digest_of, examine

Box = tuple[tuple[float, float], ...]
Wrap = Callable[[Callable[..., Any]], Callable[..., Any]]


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
        return {}

    @property
    def default_budget(self) -> int:
        return SUITES[self.suite].budget(self.dim)

    def build(self, wrap: Wrap | None = None) -> Landscape:
        """`wrap` is given a user's function of batches, and returns the one to call."""
        return SUITES[self.suite].build(self.function, self.instance, self.dim)

    def recipe(self) -> dict[str, Any] | None:
        """Return what `user_problems` needs to make this problem again, if a suite does not."""
        return None


@dataclass(frozen=True)
class UserProblem(Problem):
    code: UserCode
    bounds: Box
    optimum: float | None
    vectorized: bool
    stored_as: str = ""  # the fingerprint of stored runs on it, if that is another

    @property
    def codes(self) -> list[UserCode]:
        return [self.code]

    def identity(self) -> dict[str, Any]:
        return {
            "problem_hash": self._digest(self.code.source_hash),
            "problem_fingerprint": self.stored_as or self._digest(self.code.fingerprint),
        }

    def is_version(self, stored: Run) -> bool:
        """Whether it is the problem that release 0.2.0 stored under another fingerprint."""
        if stored.problem_fingerprint in map(self._digest, self.code.former_fingerprints):
            return True
        recipe = stored.provenance["problem_source"]
        is_declared_alike = (
            _as_pairs(recipe["bounds"]) == self.bounds and recipe["optimum"] == self.optimum
        )
        return is_declared_alike and self.code.is_in(
            read_source(stored, stored.problem_fingerprint)
        )

    def _digest(self, of_code: str) -> str:
        return digest_of(repr((of_code, self.bounds, self.optimum)))

    @property
    def default_budget(self) -> int:
        return 10_000 * self.dim

    def build(self, wrap: Wrap | None = None) -> Landscape:
        function = self.code.for_new_run()
        of_batch = function if self.vectorized else point_by_point(function)
        batch = BatchFunction(wrap(of_batch) if wrap else of_batch, self.dim)
        optimum = math.nan if self.optimum is None else self.optimum
        return Landscape(batch, *parse_bounds(self.bounds), optimum)

    def recipe(self) -> dict[str, Any]:
        return {
            "given": self.code.reference,
            "bounds": self.bounds,
            "optimum": self.optimum,
            "vectorized": self.vectorized,
        }


def suite_problems(
    name: str,
    functions: Sequence[int] | None,
    instances: Sequence[int] | None,
    dims: Sequence[int] | None,
) -> list[Problem]:
    suite = find_suite(name)
    if suite is None:
        raise InputError(f"unknown suite {name!r}; choose from {', '.join(SUITES | ALIASES)}")
    problems = [
        Problem(suite.name, function, instance, dim)
        for dim in dims or [suite.default_dim]
        for function in functions or suite.default_functions(dim)
        for instance in instances or [1]
    ]
    for problem in problems:
        suite.check(problem.function, problem.instance, problem.dim)
    problems[0].build()  # names a missing extra before the job starts
    return problems


def user_problems(
    given: str | Passed,
    dims: Sequence[int] | None,
    bounds: Any,
    optimum: float | None,
    vectorized: bool,
    ask: Ask,
) -> list[Problem]:
    """Describe a user's objective. Its attributes stand in for the arguments that are not given."""
    code = examine(given, ask)
    if not isinstance(code, PythonCode):
        raise InputError(f"--problem {given} is not Python; call it from a function in a .py file")
    if code.name in SUITES:
        raise InputError(f"{code.name} is the name of a built-in suite; rename your function")
    pairs, optimum, vectorized = (ask if code.reference else ask_here)(
        _completed, code, None if bounds is None else _as_pairs(bounds), optimum, vectorized
    )
    problems: list[Problem] = []
    for dim in dims or [len(pairs)]:
        if not 1 <= dim <= 1_000_000:
            raise InputError(f"--dim {dim} is out of range; choose from 1 to 1,000,000")
        if len(pairs) not in (1, dim):
            raise InputError(f"{code.name} has {len(pairs)} bounds, not {dim}; leave out --dim")
        box = pairs * (dim // len(pairs))
        problems.append(UserProblem(code.name, 1, 1, dim, code, box, optimum, vectorized))
    return problems


def _completed(
    code: PythonCode, pairs: Box | None, optimum: float | None, vectorized: bool
) -> tuple[Box, float | None, bool]:
    function = code.find()
    if pairs is None and getattr(function, "bounds", None) is None:
        raise InputError(
            f"{code.name} has no bounds; give --bounds LOW HIGH and --dim, "
            f"or set {code.name}.bounds to one (low, high) pair per coordinate"
        )
    return (
        pairs or _as_pairs(function.bounds),  # type: ignore[attr-defined]
        _checked_optimum(getattr(function, "optimum", None) if optimum is None else optimum),
        vectorized or bool(getattr(function, "vectorized", False)),
    )


def _as_pairs(bounds: Any) -> Box:
    return tuple(zip(*(corner.tolist() for corner in parse_bounds(bounds)), strict=True))


def _checked_optimum(optimum: Any) -> float | None:
    if optimum is None:
        return None
    try:
        if math.isfinite(optimum):
            return float(optimum)
    except TypeError:
        pass
    raise InputError(f"the optimum must be a finite value, not {optimum!r:.80}; or leave it out")
