"""What a problem is called, and with which others it shares a table."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from cython_core.designs.catalog import VARIANTS
from cython_core.designs.variant import Variant
from rde_mpi.console import format_numbers
from rde_mpi.problems import SUITES, paper_number
from rde_mpi.store import Plan, Series

NUMBERINGS = ("cec2017", "cec2024")
_OWN = "own problems"


class Setting(NamedTuple):
    """Problems that are tabulated and ranked together."""

    suite: str
    dim: int  # 0 where the problems differ in it
    max_evals: int  # likewise
    is_own: bool = False  # a user's problem may have a suite's name

    def __str__(self) -> str:
        parts = [self.suite]
        if self.dim:
            parts.append(f"D = {self.dim}")
        if self.max_evals:
            parts.append(f"{self.max_evals:,} evaluations")
        return ", ".join(parts)


class Problem(NamedTuple):
    """What results must share before they are compared."""

    setting: Setting
    suite: str
    function: int
    dim: int
    max_evals: int
    instance: int
    numbering: str  # of its name; `function` is always the official number
    title: str  # empty if it goes by its number
    maximize: bool
    is_constrained: bool

    @property
    def variant(self) -> Variant | None:
        """What the engineering suite says of it."""
        return None if self.setting.is_own else variant_of(self.suite, self.function, self.dim)

    @property
    def is_renumbered(self) -> bool:
        return self.numbering == "cec2024" and self.suite == "cec2017"

    @property
    def number(self) -> int | None:
        """The number that readers see. CEC2024 has none for the withdrawn F2."""
        if self.title:
            return None
        return paper_number(self.suite, self.function) if self.is_renumbered else self.function

    @property
    def name(self) -> str:
        name = f"withdrawn F{self.function}" if self.number is None else f"F{self.number}"
        return (self.title or name) + (f" i{self.instance}" if self.instance != 1 else "")

    @property
    def function_in_csv(self) -> str | int:
        return self.variant.name if self.variant else self.function


ProblemOf = Callable[[Series], Problem]


class _Key(NamedTuple):
    is_own: bool
    suite: str
    function: int
    instance: int
    dim: int
    max_evals: int


def variant_of(suite: str | None, function: int | None, dim: int | None) -> Variant | None:
    variant = VARIANTS.get(function or 0) if suite == "engineering" else None
    return variant if variant and variant.dim == dim else None


def identify_problems(records: Sequence[Series], numbering: str) -> ProblemOf:
    """Return a function that gives the problem of each of the records."""
    own = {(record.suite, record.function, record.dim) for record in records if record.problem_hash}

    def key_of(r: Series) -> _Key:
        # Imported results join the user's problem whose name they were given.
        joins = r.seed is None and (r.suite, r.function, r.dim) in own
        is_own = bool(r.problem_hash) or joins
        return _Key(is_own, r.suite, r.function, r.instance, r.dim, r.max_evals)

    # The last one counts: a run made here says most about its problem.
    ordered = sorted(records, key=lambda r: (r.seed is not None, not isinstance(r, Plan)))
    tellers = {key_of(record): record for record in ordered}
    are_several = len({suite for suite, _, _ in own}) > 1
    tables: dict[Setting, list[_Key]] = {}
    for key in tellers:
        tables.setdefault(_table_of(key, are_several), []).append(key)
    problems = {}
    for table, keys in tables.items():
        dim, budget = _common(k.dim for k in keys), _common(k.max_evals for k in keys)
        for key in keys:
            problems[key] = Problem(
                table._replace(dim=dim, max_evals=budget),
                key.suite,
                key.function,
                key.dim,
                key.max_evals,
                key.instance,
                numbering,
                _title(key, keys),
                tellers[key].maximize,
                tellers[key].is_constrained,
            )
    return lambda record: problems[key_of(record)]


def _table_of(key: _Key, has_several_own: bool) -> Setting:
    if key.is_own and has_several_own:
        return Setting(_OWN, 0, 0, is_own=True)
    has_own_dims = not key.is_own and key.suite in SUITES and SUITES[key.suite].own_dims
    return Setting(key.suite, 0 if has_own_dims else key.dim, key.max_evals, key.is_own)


def _common(numbers: Iterable[int]) -> int:
    first, *others = set(numbers)
    return 0 if others else first


def _title(key: _Key, table: list[_Key]) -> str:
    """Name a problem so that no other of its table has that name."""
    variant = variant_of(key.suite, key.function, key.dim)
    name = key.suite if key.is_own else variant.name if variant else ""
    twins = [k for k in table if k.function == key.function and k.suite == key.suite]
    details = []
    if any(twin.dim != key.dim for twin in twins):
        details.append(f"D = {key.dim}")
    if any(twin.dim == key.dim and twin.max_evals != key.max_evals for twin in twins):
        details.append(f"{key.max_evals:,} evaluations")
    return f"{name or f'F{key.function}'} ({', '.join(details)})" if details else name


def name_functions(problems: Iterable[Problem]) -> str:
    problems = sorted(problems)
    numbers = format_numbers(p.number for p in problems if p.number is not None)
    names = [f"F{numbers}"] if numbers else []
    names += dict.fromkeys(problem.name for problem in problems if problem.number is None)
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
