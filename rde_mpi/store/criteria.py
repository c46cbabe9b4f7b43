"""What `select` asks of a run, and what to say when no run has it."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from typing import Any, NamedTuple

from rde_mpi.console import natural_key, parse_numbers
from rde_mpi.store.records import Series
from rde_mpi.store.run import Run
from rde_mpi.store.versions import code_version, problem_version

VERSIONS = {"code_version": code_version, "problem_version": problem_version}
FIELDS = [*(entry.name for entry in fields(Run)), "feasible", *VERSIONS]
_NUMBERED = ("function", "instance", "dim", "index")
# These competitions took CEC2017's functions without F2, and their runs are stored under its name.
_AFTER_CEC2017 = ("cec2024", "cec2025", "cec2026")
_MAX_LISTED = 12
_ABSENT = object()


class Criterion(NamedTuple):
    name: str  # of a field or a parameter
    values: list[Any]  # any of which will do
    whole: list[Any] | None = None  # a parameter may itself be a list

    @classmethod
    def of(cls, name: str, given: Any) -> "Criterion":
        is_named = name == "function" and isinstance(given, str) and given[:1].isalpha()
        if is_named:
            return cls(name, given.split(","))
        if isinstance(given, str) and name in _NUMBERED:
            return cls(name, list(parse_numbers(given, name)))
        if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
            return cls(name, [given])
        values = list(given)
        return cls(name, values, values)

    def keeps(self, record: Series) -> bool:
        stored = self._stored(record)
        if self.whole is not None and _is_equal(stored, self.whole):
            return True
        if self.name == "suite":
            return any(_is_on_suite(record, str(name)) for name in self.values)
        if self.name == "function" and record.function_name in self.values:
            return True
        return any(_is_equal(stored, value) for value in self.values)

    def complaint(self, records: Sequence[Series]) -> str | None:
        """Name the values that no record has, and those that are stored."""
        if self.whole and any(map(Criterion(self.name, [self.whole]).keeps, records)):
            return None
        lacking = [v for v in self.values if not any(map(Criterion(self.name, [v]).keeps, records))]
        if not lacking:
            return None
        stored = [value for value in map(self._stored, records) if value is not _ABSENT]
        if self.name == "function":
            stored = [record.function_name or record.function for record in records]
        there = f"; the stored runs have {_listed(stored)}" if stored else ""
        return f"no run has {self.name} {_listed(lacking)}{there}"

    def _stored(self, record: Series) -> Any:
        if self.name in VERSIONS:
            return str(VERSIONS[self.name](record))
        if self.name in FIELDS:
            return getattr(record, self.name, _ABSENT)
        return record.params.get(self.name, _ABSENT)


def _is_on_suite(record: Series, name: str) -> bool:
    """Whether `--suite name` gives runs like this one."""
    if name.lower() in _AFTER_CEC2017 and record.suite == "cec2017":
        return record.function != 2
    return record.suite == name or (record.suite == name.lower() and not record.problem_hash)


def _is_equal(stored: Any, given: Any) -> bool:
    if isinstance(stored, list) and isinstance(given, list | tuple):
        return len(stored) == len(given) and all(map(_is_equal, stored, given))
    if isinstance(stored, float) and isinstance(given, float | int):
        # 0.3 is meant to find the 0.30000000000000004 of np.linspace, and NaN to find NaN.
        return math.isclose(stored, given, rel_tol=1e-14) or repr(stored) == str(given)
    return bool(stored == given)


def _listed(values: Iterable[Any]) -> str:
    texts = sorted({repr(v) if isinstance(v, str) else str(v) for v in values}, key=natural_key)
    rest = len(texts) - _MAX_LISTED
    return ", ".join(texts[:_MAX_LISTED]) + (f" and {rest} more" if rest > 0 else "")
