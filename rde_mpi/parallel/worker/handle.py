"""A worker process, as its supervisor sees it."""

import contextlib
import math
import os
import pickle
import secrets
import sys
import time
from collections.abc import Callable, Collection, Iterator
from typing import Any, TypeVar

from rde_mpi.console import say
from rde_mpi.errors import CommandFailed, InputError, Stopped
from rde_mpi.parallel.child import (
    GRACE_SECONDS,
    Child,
    ProcessDied,
    have_ended,
    kill_all,
    signal_all,
)
from rde_mpi.parallel.cores import release_openmp_threads
from rde_mpi.parallel.signals import STOP_SIGNALS, StopRequests
from rde_mpi.parallel.worker.descendants import MARK_VARIABLE, end_processes, find_descendants
from rde_mpi.parallel.worker.exit import DISMISSAL, flush_open_files, leave_in_order
from rde_mpi.parallel.worker.main import (
    END,
    RENEWAL,
    WANTS_ANSWER,
    WANTS_NONE,
    Failure,
    serve_forked,
    spawn,
)
from rde_mpi.parallel.worker.slate import Slate

T = TypeVar("T")
_SECONDS_FOR_ATEXIT = 60.0
_DEEPEST_NESTING = 3


class Worker(Child):
    """A process that makes calls for this one.

    It starts as a fork, which is quick and small, unless MPI has started: some networks do not
    survive a fork after that.
    """

    def __init__(self, n_threads: int = 1, *, must_fork: bool = False) -> None:
        if len(os.environ.get(MARK_VARIABLE, "").split()) >= _DEEPEST_NESTING:
            raise InputError(
                "a file starts a job each time that a worker imports it; "
                'put that call under `if __name__ == "__main__":`'
            )
        self.is_foreign = False  # whether it may run a user's code
        self.mark, self.slate = secrets.token_hex(8), Slate()
        for stream in (sys.stdout, sys.stderr):
            with contextlib.suppress(AttributeError, OSError, ValueError):
                stream.flush()
        settings = os.getpid(), self.mark, n_threads
        may_fork = must_fork or not has_mpi_started()
        super().__init__(
            lambda theirs: serve_forked(theirs, *settings),
            None if may_fork else lambda theirs: spawn(theirs, *settings),
        )

    @classmethod
    def inheriting(cls, n_threads: int = 1) -> "Worker":
        """Return a worker for a user's objects that only a fork can bring."""
        flush_open_files()  # or both processes would write what is buffered
        release_openmp_threads()
        worker = cls(n_threads, must_fork=True)
        worker.is_foreign = True
        worker.post(_settle_after_fork)
        return worker

    def admit_foreign_code(self) -> "Worker":
        """Turn it into a fresh interpreter, once. That needs no fork, which MPI may not survive."""
        if not self.is_foreign:
            self.is_foreign = True
            self._send(RENEWAL)
        return self

    def post(self, function: Callable[..., object], *arguments: Any) -> None:
        """Have a call made, whose failure is raised by the next `receive`."""
        self._send(WANTS_NONE + pickle.dumps((function, arguments)))

    def submit(self, function: Callable[..., object], *arguments: Any) -> None:
        self._send(WANTS_ANSWER + pickle.dumps((function, arguments)))

    def call(self, function: Callable[..., T], *arguments: Any) -> T:
        self.submit(function, *arguments)
        return self.receive()

    def ask(self, function: Callable[..., T], *arguments: Any) -> T:
        """Like `call`, for a function that may load a user's code."""
        return self.admit_foreign_code().call(function, *arguments)

    def receive(self, seconds: float = math.inf) -> Any:
        """Wait for the submitted call's result. Raises `InputError` or `CommandFailed`."""
        outcome = self.next_message(seconds)
        if isinstance(outcome, Failure):
            raise (InputError if outcome.is_bad_input else CommandFailed)(outcome.message)
        return outcome

    def _send(self, message: bytes) -> None:
        # If it has died, `receive` will say why.
        with contextlib.suppress(OSError):
            self.connection.send_bytes(message)


def has_mpi_started() -> bool:
    mpi = sys.modules.get("mpi4py.MPI")
    return bool(mpi and mpi.Is_initialized())


def _settle_after_fork() -> None:
    from threadpoolctl import threadpool_limits

    threadpool_limits(1, "openmp")  # for a runtime that cannot release its threads
    leave_in_order()


def raise_if_stopped(error: Exception, stops: StopRequests) -> None:
    """A signal for the whole job may reach a worker first. One for it alone is a failure."""
    if isinstance(error, ProcessDied) and error.signal_number in STOP_SIGNALS:
        for _ in range(50):
            stops.check()
            time.sleep(0.02)


class Staff(list[Worker]):
    def adding(self, hire: Callable[[], Worker]) -> Callable[[], Worker]:
        """Return a `hire` whose workers join this list."""

        def hire_one_more() -> Worker:
            self.append(hire())
            return self[-1]

        return hire_one_more


@contextlib.contextmanager
def employing(*first: Worker) -> Iterator[Staff]:
    """Yield a list for workers, and end them and all that they started when the block ends."""
    workers = Staff(first)
    try:
        yield workers
    except BaseException:
        end_workers(workers, are_idle=False)
        raise
    end_workers(workers, are_idle=True)


def end_workers(workers: Collection[Worker], *, are_idle: bool) -> None:
    """Nothing is lost: a run has no final name until it is whole."""
    workers = [worker for worker in workers if not worker.connection.closed]
    foreign = [worker for worker in workers if worker.is_foreign]
    marks = [worker.mark for worker in foreign]
    alive = [worker.pid for worker in foreign if worker.is_alive]
    descendants = find_descendants(alive, marks) if foreign else set()
    try:
        if are_idle:
            for worker in foreign:
                worker._send(END)
            with contextlib.suppress(Stopped), StopRequests() as stops, stops.at_once():
                if not have_ended(foreign, _SECONDS_FOR_ATEXIT):
                    say("warning: a worker's threads or atexit functions did not end, and were cut")
        signal_all(foreign, DISMISSAL)
        have_ended(foreign, GRACE_SECONDS)
    finally:
        kill_all(workers)
        for worker in workers:
            os.close(worker.slate.descriptor)
        if foreign:
            end_processes(descendants | find_descendants([], marks))
