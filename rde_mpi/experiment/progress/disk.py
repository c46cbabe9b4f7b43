"""Whether a job's files will fit on the disk."""

import os
import shutil
import time
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from rde_mpi.algorithms import Entry
from rde_mpi.console import format_bytes
from rde_mpi.errors import InputError, JobFailed
from rde_mpi.experiment.job import Job, keeps_populations
from rde_mpi.parallel import Finished, Task

_STORE_LESS = "store less with --populations first or none"
# A DE renews about this share of what a swarm does, the worst case.
_LIKELY_SHARE = 0.25
_SECONDS_BETWEEN_CHECKS = 5.0

Kind = tuple[int, bool]  # of a pairing, and whether the run keeps its populations


def estimate_run(entry: Entry, dim: int, max_evals: int, populations: bool) -> float:
    """Estimate the bytes of one run's file; for a user's algorithm, at the worst."""
    n_generations, n_individuals = entry.footprint(dim, max_evals)
    members = populations * n_individuals * (8 * dim + 32)
    padding = min(members / 4, 400_000)  # of the last blocks
    return 50_000 + 170 * n_generations + members + padding


def nearest_existing(path: Path) -> Path:
    return next(p for p in (path, *path.absolute().parents) if os.path.lexists(p))


def free_bytes(out: Path) -> int:
    return shutil.disk_usage(nearest_existing(out)).free


def shortage(out: Path, needed: float, remedy: str = _STORE_LESS) -> str:
    return (
        f"needs about {format_bytes(needed)} and {out} has {format_bytes(free_bytes(out))} free; "
        f"{remedy}, or choose another --out"
    )


class Forecast:
    """The bytes still to be written. What a user's algorithm stores is learnt from its runs."""

    def __init__(self, job: Job, tasks: Iterable[Task], stored: Iterable[Finished]) -> None:
        self._job, self._kinds = job, job.kinds
        self._examples = dict(zip(self._kinds, job.pairings, strict=True))
        self._n_left = Counter(map(self._kind, tasks))
        self._n_seen: Counter[Kind] = Counter()
        self._bytes_seen: Counter[Kind] = Counter()
        self._checked_at = time.monotonic()
        self._learn(stored)

    @property
    def is_guessed(self) -> bool:
        unseen = (kind for kind, n in self._n_left.items() if n and kind not in self._n_seen)
        return any(self._examples[kind[0]].entry.codes for kind in unseen)

    def needed(self, share_of_worst: float = 1.0) -> float:
        return sum(n * self._size(kind, share_of_worst) for kind, n in self._n_left.items())

    def check_before_start(self, out: Path) -> None:
        """The worst case alone refuses no job, since its first runs will tell."""
        if self.needed(_LIKELY_SHARE) > free_bytes(out):
            raise InputError(f"this {shortage(out, self.needed())}")

    def update(self, finished: list[Finished]) -> None:
        """Raise `JobFailed` if the runs so far show that the rest will not fit."""
        self._n_left.subtract(self._kind(run.task) for run in finished)
        n_kinds_seen = len(self._n_seen)
        self._learn(finished)
        is_due = time.monotonic() - self._checked_at > _SECONDS_BETWEEN_CHECKS
        if len(self._n_seen) > n_kinds_seen or (is_due and self._n_seen):
            self._checked_at, out = time.monotonic(), self._job.out
            if (needed := self.needed(0)) > free_bytes(out):
                raise JobFailed(f"judging by the first runs, the rest {shortage(out, needed)}")

    def _learn(self, finished: Iterable[Finished]) -> None:
        for run in finished:
            if run.n_bytes:
                self._n_seen[self._kind(run.task)] += 1
                self._bytes_seen[self._kind(run.task)] += run.n_bytes

    def _kind(self, task: Task) -> Kind:
        return self._kinds[task.pairing], keeps_populations(self._job.populations, task.run)

    def _size(self, kind: Kind, share_of_worst: float) -> float:
        if kind in self._n_seen:
            return self._bytes_seen[kind] / self._n_seen[kind]
        entry, _, plan = self._examples[kind[0]]
        estimate = estimate_run(entry, plan.dim, plan.max_evals, populations=kind[1])
        return estimate * (share_of_worst if entry.codes else 1)
