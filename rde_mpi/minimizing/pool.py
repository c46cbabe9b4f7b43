"""Share each batch among worker processes, which get `fun` and `args` once."""

import contextlib
import itertools
from collections import deque
from collections.abc import Callable, Iterator
from multiprocessing.connection import wait
from typing import Any

import numpy as np

from rde_mpi.minimizing.remote import Call, Raised, evaluate_part
from rde_mpi.parallel import Worker, employing, usable_cores
from rde_mpi.problems import Floats
from rde_mpi.usercode import Parcel


@contextlib.contextmanager
def worker_pool(
    call: Call, n_workers: int, rng: np.random.Generator
) -> Iterator[Callable[[Floats], list[Any]]]:
    entropy = rng.bit_generator.seed_seq.entropy  # type: ignore[attr-defined]
    n_done = 0

    def evaluate(points: Floats) -> list[Any]:
        nonlocal n_done
        values = _share_out(workers, points, entropy, n_done)
        n_done += len(points)
        return values

    n_threads = max(1, usable_cores() // n_workers)
    with Parcel([tuple(call)], n_threads, prefers_fork=True) as parcel, employing() as workers:
        for _ in range(n_workers):
            workers.append(parcel.hire())
        yield evaluate


def _share_out(workers: list[Worker], points: Floats, entropy: Any, n_before: int) -> list[Any]:
    n_parts = min(len(points), 4 * len(workers))
    parts = deque(itertools.pairwise(len(points) * i // n_parts for i in range(n_parts + 1)))
    values: list[Any] = [None] * len(points)
    busy: dict[Worker, slice] = {}
    while parts or busy:
        for worker in workers:
            if parts and worker not in busy:
                part = busy[worker] = slice(*parts.popleft())
                worker.submit(evaluate_part, points[part], entropy, n_before + part.start)
        ready = wait([worker.connection for worker in busy], 0.1)
        for worker in [each for each in busy if each.connection in ready or not each.is_alive]:
            if isinstance(outcome := worker.receive(), Raised):
                outcome.raise_here()
            values[busy.pop(worker)] = outcome
    return values
