"""A user's own problem: a Python function, with attributes that declare the rest."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from cython_core.function import BatchFunction
from cython_core.model import BatchModel
from rde_mpi.console import printable, say
from rde_mpi.errors import InputError
from rde_mpi.problems.callables import Floats, parse_bounds
from rde_mpi.problems.declaration import Declaration, declaration_of
from rde_mpi.problems.describing import Problem
from rde_mpi.problems.suites import SUITES, Landscape
from rde_mpi.store import Run, RunInfo, read_source
from rde_mpi.usercode import Ask, Passed, PythonCode, UserCode, ask_here, digest_of, examine

Box = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class UserProblem(Problem):
    code: UserCode
    bounds: Box
    optimum: float | None
    vectorized: bool
    declared: Declaration
    stored_as: dict[str, str] = field(default_factory=dict)  # fields, where stored runs have others
    is_kept: bool = False  # whether that is because an edit was declared harmless

    @property
    def codes(self) -> list[UserCode]:
        return [self.code]

    @property
    def packages(self) -> dict[str, str]:
        return self.code.packages

    def identity(self) -> dict[str, Any]:
        return {
            "problem_hash": self._digest(self.code.source_hash),
            "problem_fingerprint": self.key,
            "is_constrained": self.declared.is_constrained,
            "maximize": self.declared.maximize,
        } | self.stored_as

    @property
    def key(self) -> str:
        """Its own fingerprint, whatever stored runs have."""
        return self._digest(self.code.fingerprint)

    def is_version(self, stored: Run) -> bool:
        """Whether it is the problem that release 0.2.0 stored under another fingerprint."""
        if stored.problem_fingerprint in map(self._digest, self.code.former_fingerprints):
            return True
        archive = read_source(stored, stored.problem_fingerprint)
        has_optimum = stored.provenance["problem_source"]["optimum"] == self.optimum
        return self.is_declared_as(stored) and has_optimum and self.code.is_in(archive)

    def is_declared_as(self, stored: RunInfo) -> bool:
        """Whether it has the same bounds, kinds of variables, tolerance and direction."""
        recipe = stored.provenance["problem_source"]
        declared = stored.provenance.get("problem_declares", repr(Declaration()))
        return (_as_pairs(recipe["bounds"]), declared) == (self.bounds, repr(self.declared))

    def _digest(self, of_code: str) -> str:
        more = [] if self.declared.is_plain else [self.declared]
        return digest_of(repr((of_code, self.bounds, self.optimum, *more)))

    @property
    def default_budget(self) -> int:
        return 10_000 * self.dim

    def landscape(self, evaluate: Callable[[Floats], Any]) -> Landscape:
        """`evaluate` maps a batch to values; with declarations, to rows and their number of g."""
        lower, upper = parse_bounds(self.bounds)
        optimum = math.nan if self.optimum is None else self.optimum
        if self.declared.is_plain:
            return Landscape(BatchFunction(evaluate, self.dim), lower, upper, optimum)
        return Landscape.of(
            self.declared.rules(BatchModel(evaluate, self.dim), lower, upper), optimum
        )

    def provenance(self) -> dict[str, Any]:
        recipe = {
            "given": self.code.reference,
            "bounds": self.bounds,
            "optimum": self.optimum,
            "vectorized": self.vectorized,
        }
        declares = {} if self.declared.is_plain else {"problem_declares": repr(self.declared)}
        return {"problem_source": recipe, **declares}


def user_problems(
    given: str | Passed,
    dims: Sequence[int] | None,
    bounds: Any,
    optimum: float | None,
    vectorized: bool,
    maximize: bool,
    ask: Ask,
) -> list[Problem]:
    """Describe a user's objective. Its attributes stand in for the arguments that are not given."""
    code = examine(given, ask)
    if not isinstance(code, PythonCode):
        raise InputError(f"--problem {given} is not Python; call it from a function in a .py file")
    # Earlier releases took the names of the suites of real problems for a user's.
    if code.name in SUITES and not SUITES[code.name].own_dims:
        raise InputError(f"{code.name} is the name of a built-in suite; rename your function")
    ask = ask if code.reference else ask_here
    pairs, optimum, vectorized = ask(
        _completed, code, None if bounds is None else _as_pairs(bounds), optimum, vectorized
    )
    problems: list[Problem] = []
    for dim in dims or [len(pairs)]:
        if not 1 <= dim <= 1_000_000:
            raise InputError(f"--dim {dim} is out of range; choose from 1 to 1,000,000")
        if len(pairs) not in (1, dim):
            raise InputError(f"{code.name} has {len(pairs)} bounds, not {dim}; leave out --dim")
        box = pairs * (dim // len(pairs))
        declared, unused = ask(_declared, code, box, maximize)
        for remark in unused:
            say(printable(f"warning: {code.name}: {remark}"))
        problems.append(UserProblem(code.name, 1, 1, dim, code, box, optimum, vectorized, declared))
    return problems


def _declared(code: PythonCode, box: Box, maximize: bool) -> tuple[Declaration, list[str]]:
    try:
        return declaration_of(code.find(), *parse_bounds(box), maximize=maximize)
    except InputError as error:
        raise InputError(f"{code.name}: {error}") from None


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
