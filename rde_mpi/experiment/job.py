"""A planned job: the runs that are still to do, and how a worker does one."""

import functools
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from rde_mpi.algorithms import Entry
from rde_mpi.errors import InputError, JobFailed
from rde_mpi.experiment.data import Data
from rde_mpi.experiment.storing import Destination, run_and_store
from rde_mpi.parallel import Finished, Task
from rde_mpi.problems import Problem, error_floor
from rde_mpi.store import (
    PLAN_NAME,
    Plan,
    RunInfo,
    differences,
    is_underspent,
    read_plan,
    remove_abandoned,
    run_path,
    series_folder,
)
from rde_mpi.usercode import UserCode

POPULATIONS = ("all", "first", "none")


class Pairing(NamedTuple):
    entry: Entry
    problem: Problem
    plan: Plan


def keeps_populations(choice: str, index: int) -> bool:
    return choice == "all" or (choice == "first" and index == 0)


@dataclass(frozen=True)
class Job:
    id: str
    out: Path
    pairings: list[Pairing]
    populations: str
    n_ranks: int  # or local workers
    data: Data

    @property
    def titles(self) -> list[str]:
        return [pairing.plan.title for pairing in self.pairings]

    @property
    def kinds(self) -> list[int]:
        numbers: dict[tuple[str, int], int] = {}
        keys = ((plan.algorithm, plan.dim) for _, _, plan in self.pairings)
        return [numbers.setdefault(key, len(numbers)) for key in keys]

    @property
    def n_algorithms(self) -> int:
        return len({pairing.entry.label for pairing in self.pairings})

    @functools.cached_property
    def codes(self) -> list[UserCode]:
        """In the order in which they were examined, since the first to ask for a name gets it."""
        codes = [code for entry, _, _ in self.pairings for code in entry.codes]
        codes += [code for _, problem, _ in self.pairings for code in problem.codes]
        return list({id(code): code for code in codes}.values())

    @property
    def is_foreign(self) -> bool:
        return bool(self.codes)

    def tidy(self) -> None:
        for pairing in self.pairings:
            remove_abandoned(series_folder(self.out, pairing.plan))

    def perform(self, task: Task, rank: int) -> Finished:
        for code in self.codes:
            code.prepare()
            self.data.check_imports(code)
        entry, problem, plan = self.pairings[task.pairing]
        path = run_path(self.out, plan, task.run)

        def approve(finished_file: Path) -> bool:
            _check_plan_stands(plan, path.with_name(PLAN_NAME))
            return not path.exists()  # another job's copy has the same bits

        populations = keeps_populations(self.populations, task.run)
        origin = {"job": self.id, "rank": rank, "n_ranks": self.n_ranks}
        destination = Destination(path, populations, origin, approve)
        info, warnings = run_and_store(entry, problem, plan, task.run, destination, self.data)
        n_bytes = path.stat().st_size if entry.codes else 0
        return finished(task, info)._replace(n_bytes=n_bytes, warnings=tuple(warnings))


def finished(task: Task, info: RunInfo) -> Finished:
    return Finished(
        task,
        info.value,
        info.error,
        violation=info.violation,
        left_box=bool(info.n_out_of_bounds),
        underspent=info.n_evals / info.max_evals
        if is_underspent(info, error_floor(info))
        else None,
        digest=info.outcome_digest,
    )


def _check_plan_stands(plan: Plan, path: Path) -> None:
    """Two unlike jobs may start before either has stored a run. The later plan wins."""
    try:
        changed = differences(read_plan(path), plan)
    except InputError:
        return
    if changed:
        shown = ("source" if each.startswith("source_hash") else each for each in changed)
        raise JobFailed(
            f"another job now uses the label {plan.algorithm!r} in this folder, with a different "
            f"{', '.join(shown)}; give one of them another label or --out"
        )
