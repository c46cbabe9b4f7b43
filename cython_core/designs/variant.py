"""What the catalog says of a design problem, apart from its formulas."""

import math
from bisect import bisect_left
from dataclasses import dataclass

N_PROBLEMS = 15  # the numbers up to this one belong to the problems' first variants


@dataclass(frozen=True)
class Variable:
    name: str
    low: float
    high: float
    is_whole: bool = False
    choices: tuple[float, ...] = ()  # in rising order

    @property
    def is_discrete(self) -> bool:
        return self.is_whole or bool(self.choices)

    def nearest(self, value: float) -> float:
        """Return the allowed value that is nearest to `value`."""
        if math.isnan(value):
            return value
        value = min(max(value, self.low), self.high)
        if self.is_whole:
            return float(round(value))
        if not self.choices:
            return value
        above = max(bisect_left(self.choices, value), 1)
        lesser, greater = self.choices[above - 1 : above + 1]
        return lesser if value - lesser <= greater - value else greater

    def fault(self, value: float) -> str | None:
        """Say why a value is not allowed, if it is not."""
        if not self.low <= value <= self.high:
            return f"{self.name} = {value} is outside [{self.low:g}, {self.high:g}]"
        if (nearest := self.nearest(value)) != value:
            return f"{self.name} = {value} is not an allowed value; the nearest is {nearest:g}"
        return None


@dataclass(frozen=True)
class Variant:
    number: int  # stored with results, so it never changes
    problem: str
    label: str
    credit: str
    variables: tuple[Variable, ...]
    optimum: float  # the best known value, which is f at best_x
    best_x: tuple[float, ...]

    @property
    def full_name(self) -> str:
        return f"{self.problem}-{self.label}"

    @property
    def name(self) -> str:
        return self.problem if self.number <= N_PROBLEMS else self.full_name

    @property
    def dim(self) -> int:
        return len(self.variables)

    @property
    def variable_names(self) -> tuple[str, ...]:
        return tuple(variable.name for variable in self.variables)
