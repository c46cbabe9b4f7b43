"""An entry of a job: an algorithm, its parameters and the label under which it is stored."""

import contextlib
import difflib
import functools
import inspect
import math
import os
import pkgutil
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from rde_mpi.algorithms.catalog import BUILT_IN, Algorithm
from rde_mpi.console import format_bytes
from rde_mpi.errors import InputError
from rde_mpi.usercode import UserCode

Optimizer = Callable[..., Any]  # (problem, rng, **parameters)
_SYNTAX = "[label=]name[:key=value,key=value]"


@dataclass(frozen=True)
class Entry(ABC):
    label: str
    name: str
    given: dict[str, Any]  # the parameters that the user set

    @abstractmethod
    def params(self, dim: int) -> dict[str, Any]:
        """Return all parameters, defaults included."""

    @abstractmethod
    def optimizer(self, dim: int) -> Optimizer:
        """Return the callable `(problem, rng)`."""

    @abstractmethod
    def identity(self) -> dict[str, Any]:
        """Return the fields of a `Series` that tell one version of the code from another."""

    @abstractmethod
    def check(self, dim: int, max_evals: int) -> None:
        """Raise `InputError` unless a run can start."""

    @abstractmethod
    def footprint(self, dim: int, max_evals: int) -> tuple[float, float]:
        """Estimate a run's generations, and the distinct individuals in them."""


@dataclass(frozen=True)
class BuiltInEntry(Entry):
    @property
    def algorithm(self) -> Algorithm:
        return BUILT_IN[self.name]

    def params(self, dim: int) -> dict[str, Any]:
        return {p.name: p.default_at(dim) for p in self.algorithm.parameters} | self.given

    def optimizer(self, dim: int) -> Optimizer:
        published = {"confines": False} if self.algorithm.leaves_box else {}
        function = pkgutil.resolve_name(self.algorithm.optimizer)
        return functools.partial(function, **self.params(dim), **published)

    def identity(self) -> dict[str, Any]:
        return {"revision": self.algorithm.revision, "source_hash": ""}

    def check(self, dim: int, max_evals: int) -> None:
        params, fixed = self.params(dim), self.algorithm.fixed_sizes
        size = fixed[0].at(dim) if fixed else params["initial_size"]
        # The population, its trials and the archive; or a few covariance matrices.
        n_rows = 5 * size + 8 * dim if fixed else (4 + params.get("archive_rate", 0)) * size
        needed = 8 * (dim + 16) * n_rows
        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
        if needed > memory:
            raise InputError(
                f"{self.label} at D={dim} needs {format_bytes(needed)} of memory and this machine "
                f"has {format_bytes(memory)}; "
                + ("choose another algorithm" if fixed else f"lower initial_size from {size:,}")
            )
        if max_evals < size:
            raise InputError(
                f"a budget of {max_evals:,} evaluations cannot cover the first {size:,} points of "
                f"{self.label} at D={dim}; raise it" + ("" if fixed else " or lower initial_size")
            )
        if params.get("final_size", 0) > size:
            raise InputError(
                f"final_size={params['final_size']} of {self.label} exceeds its initial_size of "
                f"{size} at D={dim}; lower the one or raise the other"
            )

    def footprint(self, dim: int, max_evals: int) -> tuple[float, float]:
        params = self.params(dim)
        if self.algorithm.fixed_sizes:
            size = float(self.algorithm.fixed_sizes[1])
        elif params.get("size_reduction", True) and params["initial_size"] > params["final_size"]:
            first, last = params["initial_size"], params["final_size"]
            size = (first - last) / math.log(first / last)
        else:
            size = params["initial_size"]
        return max_evals / size, max_evals * self.algorithm.new_share


@dataclass(frozen=True)
class UserEntry(Entry):
    code: UserCode

    def params(self, dim: int) -> dict[str, Any]:
        own = list(inspect.signature(self.code.load()).parameters.values())[2:]
        simple = (bool, int, float, str)
        return {p.name: p.default for p in own if isinstance(p.default, simple)} | self.given

    def optimizer(self, dim: int) -> Optimizer:
        return functools.partial(self.code.load(), **self.given)

    def identity(self) -> dict[str, Any]:
        return {"revision": 0, "source_hash": self.code.digest}

    def check(self, dim: int, max_evals: int) -> None:
        signature = inspect.signature(self.code.load())
        try:
            signature.bind("problem", "rng", **self.given)
        except TypeError as error:
            call = ", ".join(["problem", "rng", *(f"{key}=..." for key in self.given)])
            raise InputError(
                f"{self.name}{signature} cannot be called as {self.name}({call}): {error}"
            ) from None

    def footprint(self, dim: int, max_evals: int) -> tuple[float, float]:
        return max_evals / 50, max_evals / 4  # a guess: a DE of 50 members


def parse_entry(given: str | Optimizer, label: str | None = None) -> Entry:
    """Make an entry from `[label=]name[:key=value,key=value]`, or from a user's function."""
    if not isinstance(given, str):
        code = UserCode.of(given)
        return UserEntry(_checked_label(code.name if label is None else label), code.name, {}, code)
    head, _, tail = given.partition(":")
    own_label, name = _split_label(head)
    label = own_label if label is None else label
    function, _, settings = tail.partition(":")
    if name.lower() not in BUILT_IN and function.isidentifier():
        code = UserCode.of(f"{name}:{function}")
        label = f"{function}:{settings}".rstrip(":") if label is None else label
        return UserEntry(_checked_label(label), function, parse_settings(settings), code)
    name = name.lower()
    label = f"{name}:{tail}".rstrip(":") if label is None else label
    return built_in_entry(name, parse_settings(tail), label)


def _split_label(head: str) -> tuple[str | None, str]:
    """Split `label=name` at its last `=`, unless an earlier start names a file that exists."""
    starts = [0, *(at + 1 for at, character in enumerate(head) if character == "=")]
    is_file = (at for at in starts if head.endswith(".py") and os.path.isfile(head[at:]))  # noqa: PTH113
    start = next(is_file, starts[-1])
    return head[: start - 1] if start else None, head[start:]


def built_in_entry(name: str, given: Mapping[str, Any], label: str) -> BuiltInEntry:
    if name not in BUILT_IN:
        if name.endswith(".py"):
            raise InputError(f"{name} needs a function's name; write {name}:function")
        raise InputError(
            f"unknown algorithm {name!r}; {_suggestion(name, list(BUILT_IN))}, "
            "or give your own as file.py:function"
        )
    known = {parameter.name: parameter for parameter in BUILT_IN[name].parameters}
    for key in given:
        if key not in known:
            hint = _suggestion(key, list(known)) if known else "it takes none"
            raise InputError(f"{name} has no parameter {key!r}; {hint}")
    checked = {key: known[key].checked(value) for key, value in given.items()}
    return BuiltInEntry(_checked_label(label), name, checked)


def _suggestion(word: str, choices: list[str]) -> str:
    close = difflib.get_close_matches(word, choices, n=1, cutoff=0.75)
    return f"try {close[0]}" if close else f"choose from {', '.join(choices)}"


def _checked_label(label: str) -> str:
    if not label.strip() or not label.isprintable():
        raise InputError(f"{label!r} cannot be a label; use printable text, as in {_SYNTAX}")
    return label


def parse_settings(text: str) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for part in text.split(",") if text else ():
        key, has_value, value = (piece.strip() for piece in part.partition("="))
        if not has_value or not key.isidentifier():
            raise InputError(f"{part!r} does not set a parameter; write {_SYNTAX}")
        if key in settings:
            raise InputError(f"{key} is set twice in {text!r}; keep one")
        settings[key] = _parse_value(value)
    return settings


def _parse_value(text: str) -> Any:
    for number in (int, float):
        with contextlib.suppress(ValueError):
            return number(text)
    return {"true": True, "false": False}.get(text.lower(), text)
