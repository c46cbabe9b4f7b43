"""Keep a slow problem's evaluations in a journal, and feed them back to a run that starts again."""

import contextlib
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from rde_mpi.experiment.run.clock import cpu_seconds
from rde_mpi.problems import Floats
from rde_mpi.store import Evaluated, Journal, JournalWriter, RunInfo, marks_of

# A quicker evaluation is done again, as writing it down would be a noticeable part of its cost.
_QUICK_SECONDS = 50e-6
_SECONDS_BETWEEN_WRITES, _SECONDS_BETWEEN_SYNCS = 0.05, 2.0


class Diverged(BaseException):
    """The algorithm asked for another point than the journal holds."""


class Journaling:
    def __init__(
        self, run_path: Path, about: Callable[[], RunInfo], earlier: Journal | None
    ) -> None:
        self._writer, self._about = JournalWriter(run_path), about
        self._started = time.perf_counter(), cpu_seconds()
        # What earlier sittings took, and other processes, beyond the time of feeding it back.
        self.seconds = self.cpu_seconds = 0.0
        self.n_recalled = 0
        self._pending: list[Evaluated] = []
        self._slowness = self._unwritten = self._unsynced = 0.0  # seconds of evaluating
        self._entries: Iterator[Evaluated] = iter(())
        self.next: Evaluated | None = None  # to be fed back
        if earlier:
            with contextlib.suppress(FileNotFoundError), earlier.path.open("rb") as file:
                self._writer.begin_with(earlier, file)
                self._entries = self._writer.entries()
                self.next = next(self._entries, None)

    def recall(self, first: int, points: Floats) -> Evaluated | None:
        """Return the journal's answer to the first of these points, which is evaluation `first`."""
        while self.next and self.next.end <= first:
            self.next = next(self._entries, None)
        entry = self.next
        if entry is None or entry.first > first:
            return None
        rows = slice(first - entry.first, first - entry.first + len(points))
        marks = entry.marks[rows]
        if marks != marks_of(points[: len(marks)]):
            self.discard()
            raise Diverged(first + 1)
        self.n_recalled += len(marks)
        self.seconds = max(0.0, entry.seconds - (time.perf_counter() - self._started[0]))
        self.cpu_seconds = max(0.0, entry.cpu_seconds - (cpu_seconds() - self._started[1]))
        return entry._replace(numbers=entry.numbers[rows])

    def wants(self, n_points: int, seconds: float) -> bool:
        """Whether evaluations are slow enough of late, now that these took so long."""
        slowness = self._slowness + seconds - n_points * _QUICK_SECONDS
        if slowness <= 0 and self._pending:
            self._pending, self._unwritten = [], 0.0
        self._slowness = min(slowness, _SECONDS_BETWEEN_WRITES) if slowness > 0 else 0.0
        return slowness > 0 and self.next is None

    def add(self, entry: Evaluated, seconds: float) -> None:
        """The entry's own times are those of other processes so far."""
        wall = self.seconds + time.perf_counter() - self._started[0]
        cpu = self.cpu_seconds + entry.cpu_seconds + cpu_seconds() - self._started[1]
        self._pending.append(entry._replace(seconds=wall, cpu_seconds=cpu))
        self._unwritten += seconds
        self._unsynced += seconds
        if self._unwritten >= _SECONDS_BETWEEN_WRITES:
            is_sync_due = self._unsynced >= _SECONDS_BETWEEN_SYNCS
            self._writer.write(self._about(), self._pending, durable=is_sync_due)
            self._pending, self._unwritten = [], 0.0
            self._unsynced = 0.0 if is_sync_due else self._unsynced

    def discard(self) -> None:
        self._writer.path.unlink(missing_ok=True)
