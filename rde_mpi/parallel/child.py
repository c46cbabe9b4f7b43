"""A child process with a pipe to it."""

import math
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Collection
from multiprocessing.connection import Connection, Pipe
from typing import Any

from rde_mpi.errors import CommandFailed

GRACE_SECONDS = 3.0


class ProcessDied(CommandFailed):
    def __init__(self, status: int) -> None:
        self.signal_number = -status if status < 0 else None
        super().__init__(describe_end(status))


class Child:
    def __init__(
        self, main: Callable[[Connection], object], spawn: Callable[[Connection], int] | None = None
    ) -> None:
        """Fork a process that calls `main` with its end of the pipe, or have `spawn` start one."""
        self.connection, theirs = Pipe()
        self._status: int | None = None
        self.pid = spawn(theirs) if spawn else _fork()
        if self.pid == 0:
            try:
                self.connection.close()
                main(theirs)
            finally:
                # The frames above, and whatever would run after them, are the parent's.
                os._exit(0)
        theirs.close()

    @property
    def is_alive(self) -> bool:
        if self._status is None:
            try:
                pid, status = os.waitpid(self.pid, os.WNOHANG)
            except ChildProcessError:  # the user's program reaps its children by itself
                pid, status = self.pid, 0
            self._status = os.waitstatus_to_exitcode(status) if pid else None
        return self._status is None

    def next_message(self, seconds: float = math.inf) -> Any:
        """Wait for it, or raise `ProcessDied` or `TimeoutError`."""
        try:
            # A dead process's pipe stays open if it has children of its own.
            while not self.connection.poll(min(seconds, 0.1)):
                if not self.is_alive and not self.connection.poll():
                    raise EOFError
                seconds -= 0.1  # not by the clock, which runs on while a job is suspended
                if seconds <= 0:
                    raise TimeoutError
            return self.connection.recv()
        except (EOFError, ConnectionError):
            have_ended([self], GRACE_SECONDS)
            raise ProcessDied(self._status or 0) from None


def _fork() -> int:
    if not any(isinstance(thread, _Watcher) for thread in threading.enumerate()):
        return os.fork()
    with warnings.catch_warnings():  # of threads; but that one holds no lock
        warnings.simplefilter("ignore", DeprecationWarning)
        return os.fork()


class _Watcher(threading.Thread):
    pass


def have_ended(children: Collection[Child], seconds: float) -> bool:
    """Wait for them, but no longer than `seconds`."""
    deadline = time.monotonic() + seconds
    while any(child.is_alive for child in children):
        if time.monotonic() > deadline:
            return False
        time.sleep(0.0005)
    return True


def signal_all(children: Collection[Child], number: int) -> None:
    for child in children:
        if child.is_alive:
            os.kill(child.pid, number)


def kill_all(children: Collection[Child]) -> None:
    signal_all(children, signal.SIGKILL)
    have_ended(children, GRACE_SECONDS)
    for child in children:
        child.connection.close()


def watch_parent(parent: int, when_gone: Callable[[], object]) -> None:
    """A child whose parent was killed would otherwise wait for ever, or work for nobody."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.25)
        when_gone()

    _Watcher(target=watch, daemon=True).start()


def describe_end(status: int) -> str:
    if status >= 0:
        return f"the process exited with status {status}"
    hint = "; if memory ran out, ask for more" if -status == signal.SIGKILL else ""
    return f"the process was killed by {signal.Signals(-status).name}{hint}"
