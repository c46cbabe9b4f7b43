"""How far a job's unfinished runs have come, going by their journals."""

import time

from rde_mpi.experiment.job import Job
from rde_mpi.parallel import Finished, Task
from rde_mpi.store import evaluations_by_run, series_folder


class Unfinished:
    def __init__(self, job: Job, tasks: list[Task]) -> None:
        self._job = job
        self._tasks = {task for task in tasks if job.pairings[task.pairing].problem.codes}
        self._counts = self._look() if job.begun else {}
        self._n_runs_at_first = self.n_runs
        self._looked_at = time.monotonic()
        self._least_pause = 0.0

    @property
    def n_evals(self) -> int:
        return sum(self._counts.values())

    @property
    def n_runs(self) -> float:
        """To how many whole runs those evaluations amount."""
        plans = [plan for _, _, plan in self._job.pairings]
        return sum(n / plans[task.pairing].max_evals for task, n in self._counts.items())

    @property
    def n_runs_gained(self) -> float:
        return self.n_runs - self._n_runs_at_first

    def remove(self, finished: list[Finished]) -> None:
        for run in finished:
            self._tasks.discard(run.task)
            self._counts.pop(run.task, None)

    def has_advanced(self, every: float) -> bool:
        """Look again, if the last look was `every` seconds ago."""
        started = time.monotonic()
        if not self._tasks or started - self._looked_at < max(every, self._least_pause):
            return False
        before, self._counts = self._counts, self._look()
        self._looked_at = time.monotonic()
        self._least_pause = 50 * (self._looked_at - started)  # ranks wait meanwhile
        return self._counts != before

    def _look(self) -> dict[Task, int]:
        counts: dict[Task, int] = {}
        for number in {task.pairing for task in self._tasks}:
            folder = series_folder(self._job.out, self._job.pairings[number].plan)
            counts |= {Task(number, run): n for run, n in evaluations_by_run(folder).items()}
        return {task: n for task, n in counts.items() if task in self._tasks}
