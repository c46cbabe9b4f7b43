"""Checks of arguments that come from Python, where any type may arrive."""

import numbers
from typing import Any

from rde_mpi.errors import InputError


def whole_number(value: Any, name: str, low: int, high: int) -> int:
    """Return `value` as an int; 3e5 will do, True and 2.5 will not."""
    if is_number(value) and low <= value <= high and value % 1 == 0:
        return int(value)
    raise InputError(f"{name}={value} must be a whole number from {low} to {high:,}")


def is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)
