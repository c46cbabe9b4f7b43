"""Which functions and dimensions an analysis takes."""

import operator
from collections.abc import Iterable, Sequence

from analysis.load.problems import Problem, name_functions
from cython_core.designs.catalog import VARIANTS
from rde_mpi.console import format_numbers, parse_numbers, suggestion_or_choices
from rde_mpi.errors import InputError

Numbers = str | int | Iterable[int] | None
Functions = str | int | Iterable[int | str] | None  # numbers, or the names of problems


def as_numbers(given: Numbers, option: str) -> set[int] | None:
    if given is None:
        return None
    if isinstance(given, str):
        return set(parse_numbers(given, option))
    return set(map(operator.index, given if isinstance(given, Iterable) else [given]))


def names_of(problem: Problem) -> set[str]:
    """Return what `--functions` may call a problem, apart from its number."""
    if problem.variant:
        return {problem.variant.name, problem.variant.full_name}
    return {problem.suite} if problem.setting.is_own else set()


class Filter:
    def __init__(
        self, functions: Functions, dim: Numbers, stored: set[Problem], option: str = "--functions"
    ) -> None:
        self.dims = as_numbers(dim, "--dim") or set()
        self.numbers: set[int] = set()
        self.names: set[str] = set()
        self._takes_all_functions, self._takes_all_dims = functions is None, dim is None
        known = {name for problem in stored for name in names_of(problem)}
        valid = set(known)
        if any(problem.variant for problem in stored):
            valid |= {name for v in VARIANTS.values() for name in (v.name, v.full_name)}
        if isinstance(functions, str) and known and functions not in known:
            functions = [part.strip() for part in functions.split(",")]
        elif isinstance(functions, str) or not isinstance(functions, Iterable):
            functions = [] if functions is None else [functions]
        for part in functions:
            if isinstance(part, str) and part in valid:
                self.names.add(part)
            elif isinstance(part, str) and known and not part[:1].isdigit():
                listed = sorted({min(names_of(p), key=len) for p in stored if names_of(p)})
                hint = suggestion_or_choices(part, listed)
                raise InputError(f"{option}: there is no problem {part!r} here{hint}")
            else:
                self.numbers |= as_numbers(part, option) or set()

    def passes(self, problem: Problem) -> bool:
        is_named = problem.function in self.numbers or bool(self.names & names_of(problem))
        has_dim = self._takes_all_dims or problem.dim in self.dims
        return has_dim and (self._takes_all_functions or is_named)

    def unmet(self, problems: Sequence[Problem]) -> list[str]:
        """Say where it does not give what it seems to ask for."""
        notes = []
        lacking = sorted(self.names.difference(*map(names_of, problems)))
        if numbers := self.numbers - {problem.function for problem in problems}:
            lacking.append(f"F{format_numbers(numbers)}")
        if lacking:
            notes.append(f"--functions: no result on {', '.join(lacking)} passes the filters")
        if dims := self.dims - {problem.dim for problem in problems}:
            notes.append(f"--dim: no result at D = {format_numbers(dims)} passes the filters")
        renumbered = [problem for problem in problems if problem.is_renumbered]
        if self.numbers and any(problem.number != problem.function for problem in renumbered):
            official = format_numbers(problem.function for problem in renumbered)
            notes.append(
                f"--functions takes the official numbers, so F{official} is shown as "
                f"{name_functions(renumbered)}"
            )
        return notes
