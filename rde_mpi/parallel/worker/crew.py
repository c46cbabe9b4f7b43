"""The workers of one supervisor, at work on a job."""

import os
import pickle
import socket
import sys
import time
from collections import deque
from collections.abc import Iterable
from multiprocessing.connection import wait
from typing import NamedTuple

from rde_mpi.errors import CommandFailed, InputError, JobFailed
from rde_mpi.parallel.signals import StopRequests
from rde_mpi.parallel.work import Finished, Task, Work
from rde_mpi.parallel.worker.handle import Worker, raise_if_stopped
from rde_mpi.parallel.worker.main import unpickle_quickly


class Briefing(NamedTuple):
    job: bytes  # pickled, because only workers load the modules that unpickling imports
    titles: list[str]
    is_foreign: bool

    @classmethod
    def of(cls, job: Work) -> "Briefing":
        return cls(pickle.dumps(job), job.titles, job.is_foreign)


class Timed(NamedTuple):
    finished: Finished
    seconds: float


class Crew:
    """Hands tasks to workers, each as it becomes free."""

    def __init__(
        self,
        workers: dict[int, Worker],  # by rank
        briefing: Briefing,
        stops: StopRequests,
        *,
        has_terminal: bool = False,
    ) -> None:
        self._workers, self._briefing, self._stops = workers, briefing, stops
        self._has_terminal = has_terminal
        self._queue: deque[Task] = deque()
        self._busy: dict[int, tuple[Task, float]] = {}  # by rank, with the time of the start
        self._briefed: set[int] = set()

    @property
    def is_idle(self) -> bool:
        return not self._busy

    def take(self, tasks: Iterable[Task]) -> None:
        self._queue += tasks
        for rank in self._workers:
            if self._queue and rank not in self._busy:
                self._assign(rank, self._queue.popleft())

    def poll(self, seconds: float) -> list[Timed]:
        """Sleep until a run ends or `seconds` have passed. Raises `JobFailed` or `Stopped`."""
        self._stops.check()
        ready = wait([self._workers[rank].connection for rank in self._busy], seconds)
        done = []
        for rank, (task, started) in list(self._busy.items()):
            worker = self._workers[rank]
            if worker.connection in ready or not worker.is_alive:
                try:
                    done.append(Timed(worker.receive(), time.monotonic() - started))
                except (InputError, CommandFailed) as error:
                    raise_if_stopped(error, self._stops)
                    raise JobFailed(
                        f"rank {rank} on {socket.gethostname()} failed in "
                        f"run {task.run} of {self._briefing.titles[task.pairing]}: {error}"
                    ) from None
                del self._busy[rank]
        self.take(())
        return done

    def _assign(self, rank: int, task: Task) -> None:
        worker = self._workers[rank]
        if rank not in self._briefed:
            self._briefed.add(rank)
            if self._briefing.is_foreign:
                worker.admit_foreign_code()
            worker.post(_take_job, self._briefing.job, self._has_terminal)
        worker.submit(_perform, task, rank)
        self._busy[rank] = task, time.monotonic()


_job: Work  # in a worker


def _take_job(pickled: bytes, has_terminal: bool) -> None:
    global _job
    _job = unpickle_quickly(pickled)
    if not has_terminal:
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        if os.environ.get("PYTHONBREAKPOINT") is None:
            sys.breakpointhook = _refuse_breakpoint


def _refuse_breakpoint(*_: object, **__: object) -> None:
    raise JobFailed("breakpoint() needs the terminal; run with --workers 1, and no launcher")


def _perform(task: Task, rank: int) -> Finished:
    return _job.perform(task, rank)
