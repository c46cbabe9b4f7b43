"""Memory that a worker shares with its supervisor, who reads it if the worker dies or hangs.

It holds doubles: the number of evaluations begun, how many are in flight, and the first of those
points with its length before it.
"""

import array
import contextlib
import mmap
import os
import tempfile
import time

BEGUN, IN_FLIGHT, DIM, POINT = range(4)
_N_BYTES = 8 * (POINT + 10_000)
_LEAST_SECONDS_STUCK, _SECONDS_FOR_THE_FIRST = 60.0, 3600.0


class Slate:
    """The supervisor's side. A worker that it starts afterwards inherits the `descriptor`."""

    def __init__(self) -> None:
        if hasattr(os, "memfd_create"):
            self.descriptor = os.memfd_create("slate")
        else:
            with tempfile.TemporaryFile() as file:
                self.descriptor = os.dup(file.fileno())
        os.set_inheritable(self.descriptor, True)
        with contextlib.suppress(OSError):  # a limit on the size of files leaves it blank
            os.ftruncate(self.descriptor, _N_BYTES)
        self._n_begun, self._since, self._longest = 0.0, time.monotonic(), 0.0

    def in_flight(self) -> str:
        """Say where the user's problem is being evaluated, if it is."""
        numbers = self._read(_N_BYTES)
        point = numbers[POINT : POINT + int(numbers[DIM])].tolist()
        return describe_points(point, int(numbers[IN_FLIGHT])) if numbers[IN_FLIGHT] else ""

    def seconds_stuck(self) -> float:
        """Return for how long an evaluation has lasted, if that is far longer than any before."""
        n_begun, n_in_flight = self._read(16)
        waited = time.monotonic() - self._since
        if n_begun != self._n_begun or not n_in_flight:
            self._longest = max(self._longest, waited if self._n_begun else 0.0)
            self._n_begun, self._since = n_begun, time.monotonic()
            return 0.0
        limit = (
            max(_LEAST_SECONDS_STUCK, 20 * self._longest)
            if self._longest
            else _SECONDS_FOR_THE_FIRST
        )
        return waited if waited > limit else 0.0

    def _read(self, n_bytes: int) -> "array.array[float]":
        return array.array("d", os.pread(self.descriptor, n_bytes, 0).ljust(n_bytes, b"\0"))


def describe_points(first: list[float], n_points: int) -> str:
    return f"x = {first}" if n_points == 1 else f"a batch of {n_points} points, from x = {first} on"


_own = mmap.mmap(-1, _N_BYTES, mmap.MAP_PRIVATE)


def take_slate(descriptor: int) -> None:
    global _own
    with contextlib.suppress(ValueError):
        _own = mmap.mmap(descriptor, _N_BYTES)
    os.close(descriptor)


def own_slate() -> mmap.mmap:
    """Return this worker's, or one that nobody reads."""
    return _own
