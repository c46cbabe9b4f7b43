"""Seed the random generators that a user's code draws from without being handed them."""

import functools
import os
import random
import sys
import traceback
from collections.abc import Callable, Iterable
from types import FrameType
from typing import Any

import numpy as np

from rde_mpi.usercode.python.locality import is_local_name

GENERATOR_TYPES = np.random.Generator, np.random.BitGenerator, np.random.RandomState, random.Random


def built_in_generator(name: str) -> Any:
    """Return the generator behind the functions of `random` or of `numpy.random`."""
    return random.random.__self__ if name == "random" else np.random.mtrand._rand  # type: ignore[attr-defined]


BUILT_IN_NAMES = {id(built_in_generator(name)): name for name in ("random", "numpy")}


def seed_for_import() -> None:
    """Data that a file draws as it is imported must be the same in every worker and every job."""
    np.random.seed(0)
    random.seed(0)
    _entropy().restart(b"import")


def seed_generators(seeds: np.random.SeedSequence, others: Iterable[Any] = ()) -> None:
    """Give a stream each to the built-in generators, numba's, `others`, and any made unseeded."""
    words = seeds.generate_state(14)
    np.random.seed(words[:4])
    random.seed(words[4:8].tobytes())
    if "numba" in sys.modules:
        _numba_seeder()(words[8], words[9])
    _entropy().restart(words[10:].tobytes())
    for generator in others:
        (own,) = seeds.spawn(1)
        if isinstance(generator, random.Random):
            generator.seed(own.generate_state(4).tobytes())
        elif isinstance(generator, np.random.RandomState):
            bits = getattr(np.random, generator.get_state(legacy=False)["bit_generator"])
            generator.set_state(np.random.RandomState(bits(own)).get_state(legacy=False))
        else:
            bits = getattr(generator, "bit_generator", generator)
            bits.state = type(bits)(own).state


@functools.cache
def _numba_seeder() -> Callable[..., None]:
    def seed(first: int, second: int) -> None:
        np.random.seed(first)
        random.seed(second)

    return sys.modules["numba"].njit(seed)  # compiled code has generators of its own


class _Entropy:
    """Stands in for the system's randomness, from which unseeded generators take their seed.

    Each installed package has a stream apart from the user's code, which therefore draws the same
    whether or not that package was imported already.
    """

    def __init__(self) -> None:
        self.restart(b"")

    def restart(self, seed: bytes) -> None:
        self._seed = seed
        self.unseeder: FrameType | None = None  # the call that last gave NumPy no seed
        self._streams: dict[str, random.Random] = {}

    def bits(self, n: int) -> int:
        if (caller := _calling_package()) not in self._streams:
            self._streams[caller] = random.Random(self._seed + caller.encode())
        return self._streams[caller].getrandbits(n)


@functools.cache
def _entropy() -> _Entropy:
    entropy, original = _Entropy(), random.Random.seed

    def seed(self: random.Random, a: Any = None, version: int = 2) -> None:
        # Python's own are left alone: the names of `tempfile` must differ from job to job.
        if a is None and _calling_package() not in sys.stdlib_module_names:
            a = entropy.bits(128)
        original(self, a, version)

    random.Random.seed = seed  # type: ignore[method-assign]
    random.seed = built_in_generator("random").seed
    vars(np.random.bit_generator)["randbits"] = entropy.bits
    if "numba" not in sys.modules:  # which knows the function that it first met, and no other
        np.random.seed = _never_unseeding(np.random.seed, entropy)  # type: ignore[assignment]
    # Or a user's processes would draw alike.
    os.register_at_fork(after_in_child=lambda: entropy.restart(os.urandom(16)))
    return entropy


def _never_unseeding(original: Callable[..., None], entropy: _Entropy) -> Callable[..., None]:
    """A library that calls `seed()` may mix the clock into a draw, and seed again with that."""

    def seed(seed: Any = None) -> None:
        caller = sys._getframe(1)
        is_from_clock = entropy.unseeder is caller and _calling_package()
        entropy.unseeder = caller if seed is None else None
        original(None if is_from_clock else seed)

    # So that it is pickled by that name.
    seed.__module__, seed.__qualname__ = "numpy.random", "seed"
    return seed


def _calling_package() -> str:
    """Return nothing for the user's code, whose modules' names depend on how they were found."""
    frames = (frame for frame, _ in traceback.walk_stack(sys._getframe()))
    names = (frame.f_globals.get("__name__") for frame in frames)
    name = next((name for name in names if name not in (__name__, "random")), None)
    return "" if is_local_name(name) else str(name).partition(".")[0]
