"""The leading process's account of a job: progress while it runs, and the table at its end."""

import sys
import time

from rde_mpi.console import count, format_bytes, printable, say
from rde_mpi.errors import JobFailed
from rde_mpi.experiment.job import Job
from rde_mpi.experiment.progress.disk import Forecast
from rde_mpi.experiment.progress.oddities import Oddities, without_effect
from rde_mpi.experiment.progress.summary import failed_runs, remarks_on_optima, summary_table
from rde_mpi.experiment.progress.unfinished import Unfinished
from rde_mpi.parallel import Finished, Task

_BAR_WIDTH = 24


class Tally:
    def __init__(
        self,
        job: Job,
        tasks: list[Task],
        stored: list[Finished],
        forecast: Forecast,
        *,
        prints_table: bool,
    ) -> None:
        self.job = job
        self.tasks = tasks
        self._finished = stored
        self._forecast = forecast
        self._oddities = Oddities(job, stored)
        self._n_done = self._n_shown = 0
        self._started = self._shown_at = time.monotonic()
        self._is_foreign = job.is_foreign
        self._is_terminal, self._prints_table = sys.stderr.isatty(), prints_table
        self._unfinished = Unfinished(job, tasks)

    @property
    def is_complete(self) -> bool:
        return self._n_done == len(self.tasks)

    def add(self, finished: list[Finished]) -> None:
        self._finished += finished
        self._n_done += len(finished)
        self._unfinished.remove(finished)
        for message in self._oddities.among(finished) + self._update_forecast(finished):
            self.clear_progress()
            say(printable(message))
        waited = time.monotonic() - self._shown_at
        share_gained = (self._n_done - self._n_shown) / len(self.tasks)
        if self._is_terminal:
            # A user's debugger or prints would be drawn over.
            is_due = waited > 0.1 and bool(finished or not self._is_foreign)
        else:
            is_due = (share_gained >= 0.1 and waited > 2) or (share_gained > 0 and waited > 60)
        elapsed = time.monotonic() - self._started
        if self._unfinished.has_advanced(
            every=1 if self._is_terminal else min(5 + elapsed / 2, 300)
        ):
            is_due = True
        if is_due and not self.is_complete:
            self._show_progress()
        if self.is_complete and (failures := failed_runs(self.job, self._finished)):
            self.announce_end()
            if self._prints_table:
                print(self.table(), flush=True)
            raise JobFailed(failures)

    def _update_forecast(self, finished: list[Finished]) -> list[str]:
        was_guessed = bool(finished) and self._forecast.is_guessed
        self._forecast.update(finished)
        if was_guessed and not self._forecast.is_guessed and self._forecast.needed() > 1e9:
            size = format_bytes(self._forecast.needed())
            return [f"Judging by the first runs, the rest needs about {size}"]
        return []

    def clear_progress(self) -> None:
        if self._is_terminal:
            sys.stderr.write("\r\x1b[K")

    def announce_end(self) -> None:
        if self.tasks:
            self.clear_progress()
            elapsed = _clock(time.monotonic() - self._started)
            n_stored = self._n_done - sum(bool(run.failure) for run in self._finished)
            say(f"Finished {count(n_stored, 'run')} in {elapsed}")
        for warning in without_effect(self.job, self._finished):
            say(printable(warning))
        for remark in remarks_on_optima(self.job, self._finished):
            say(printable(remark))

    def _show_progress(self) -> None:
        self._n_shown, self._shown_at = self._n_done, time.monotonic()
        share, elapsed = self._n_done / len(self.tasks), self._shown_at - self._started
        gained = (self._n_done + self._unfinished.n_runs_gained) / len(self.tasks)
        left = 1 - (self._n_done + self._unfinished.n_runs) / len(self.tasks)
        eta = _clock(elapsed * max(left, 0) / gained) if gained > 0 else "unknown"
        done = f"{self._n_done:,}/{len(self.tasks):,} runs ({share:.0%})"
        if n_evals := self._unfinished.n_evals:
            done += f" and {count(n_evals, 'evaluation')} of unfinished ones"
        line = f"{done}, {_clock(elapsed)} elapsed, ETA {eta}"
        if self._is_terminal:
            sys.stderr.write(f"\r[{'#' * int(share * _BAR_WIDTH):.<{_BAR_WIDTH}}] {line}\x1b[K")
            sys.stderr.flush()
        else:
            say(line)

    def table(self) -> str:
        return summary_table(self.job, self._finished)


def _clock(seconds: float) -> str:
    minutes, second = divmod(round(seconds), 60)
    hours, minute = divmod(minutes, 60)
    return f"{hours}:{minute:02}:{second:02}" if hours else f"{minute}:{second:02}"
