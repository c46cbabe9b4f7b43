"""Requests to stop: Ctrl-C, and the signals that batch systems send before the time limit."""

import contextlib
import signal
import threading
from collections.abc import Iterator
from typing import Any

from rde_mpi.errors import Stopped

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1)


class StopRequests:
    """While entered, notes a signal for `check` to raise, so that no exchange is cut in half."""

    def __init__(self) -> None:
        self._received: int | None = None
        self._raises_at_once = False
        self._previous: dict[int, Any] = {}

    def __enter__(self) -> "StopRequests":
        if threading.current_thread() is threading.main_thread():
            self._previous = {number: signal.signal(number, self._note) for number in STOP_SIGNALS}
        return self

    def __exit__(self, *exception: object) -> None:
        for number, handler in self._previous.items():
            signal.signal(number, handler or signal.SIG_DFL)

    def check(self) -> None:
        if self._received:
            raise Stopped(self._received)

    @contextlib.contextmanager
    def at_once(self) -> Iterator[None]:
        """Raise `Stopped` wherever the block happens to be."""
        self._raises_at_once = True
        try:
            self.check()
            yield
        finally:
            self._raises_at_once = False

    def _note(self, number: int, frame: object) -> None:
        self._received = self._received or number
        if self._raises_at_once:
            self.check()
