"""Play a job through the real dealer, on a simulated clock."""

import heapq
import random
from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any, NamedTuple

from rde_mpi.parallel import Task
from rde_mpi.parallel.ranks.dealer import Dealer

_NAP_SECONDS = 0.005  # before an answer is noticed


class Outcome(NamedTuple):
    n_runs: int
    n_requests: int
    seconds: float
    ideal_seconds: float  # all runs' time, shared evenly
    busy_seconds: float  # of rank 0, in answering


def simulate(
    n_ranks: int,
    n_functions: int,
    n_runs: int,
    seconds: Sequence[float],
    *,
    message_seconds: float,
    record_seconds: float = 0.0,
) -> Outcome:
    """Each algorithm's runs take its `seconds`, ±30%. Rank 0 answers one request at a time."""
    kinds = list(range(len(seconds))) * n_functions
    tasks = [Task(pairing, run) for pairing in range(len(kinds)) for run in range(n_runs)]
    job: Any = SimpleNamespace(kinds=kinds, n_algorithms=len(seconds))
    dealer, rng = Dealer(tasks, job, n_ranks), random.Random(0)
    requests: list[tuple[float, int, list[tuple[Task, float]]]]
    requests = [(0.0, rank, []) for rank in range(n_ranks)]
    now = busy = total = 0.0
    n_done = n_requests = 0
    while requests:
        asked_at, rank, done = heapq.heappop(requests)
        cost = message_seconds + record_seconds * len(done)
        now, busy = max(now, asked_at) + cost, busy + cost
        n_done, n_requests = n_done + len(done), n_requests + 1
        for task, took in done:
            dealer.learn(task, took)
        hand = [(t, seconds[kinds[t.pairing]] * rng.uniform(0.7, 1.3)) for t in dealer.deal(rank)]
        if hand:
            took = sum(each for _, each in hand)
            total += took
            heapq.heappush(requests, (now + _NAP_SECONDS + took, rank, hand))
    return Outcome(n_done, n_requests, now, total / n_ranks, busy)
