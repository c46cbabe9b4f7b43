"""Go on with the runs from before a harmless edit, under their fingerprints."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from rde_mpi.algorithms import Entry, UserEntry
from rde_mpi.problems import Problem, UserProblem
from rde_mpi.store import Kept, Run, RunInfo, journals_in, scan


def begun_in(folders: Iterable[Path]) -> Sequence[RunInfo]:
    """Return the runs of these series; if there are none, what the newest journal is of."""
    folders = list(filter(Path.is_dir, folders))
    if runs := [each for each in scan(folders, lambda *_: None) if isinstance(each, Run)]:
        return runs
    journals = [journal for folder in folders for journal in journals_in(folder)]
    return (
        [max(journals, key=lambda journal: journal.path.stat().st_mtime).about] if journals else []
    )


def entry_as_kept(entry: Entry, runs: Sequence[RunInfo], kept: Kept) -> Entry:
    if not isinstance(entry, UserEntry):
        return entry
    own, key = entry.identity(), entry.code.source_key
    stored = _identity_of(runs, "source_hash", "fingerprint", "build_hash")
    if stored.items() <= own.items():
        return entry
    is_known = key in (run.source_key for run in runs)
    if is_known or kept.accepts("the algorithm", entry.label, *stored.values(), key):
        return replace(entry, stored_as=stored)
    return entry


def problem_as_kept(problem: Problem, runs: Sequence[RunInfo], kept: Kept) -> Problem:
    runs = [run for run in runs if run.problem_hash]
    if not (isinstance(problem, UserProblem) and runs and problem.is_declared_as(runs[0])):
        return problem
    stored = _identity_of(runs, "problem_hash", "problem_fingerprint")
    if stored.items() <= problem.identity().items():
        return problem
    for optimum in {_optimum_as_run(run) for run in runs}:
        if stored.items() <= replace(problem, optimum=optimum).identity().items():
            # The code is as it was. Whether stored runs may get this optimum is asked later.
            kept.accepts("the optimum of", problem.suite, *stored.values(), problem.key)
            return replace(problem, stored_as=stored)
    if kept.has("the optimum of", problem.suite, *stored.values(), problem.key):
        return replace(problem, stored_as=stored)
    is_known = problem.key in (run.problem_key for run in runs)
    if is_known or kept.accepts("the problem", problem.suite, *stored.values(), problem.key):
        return replace(problem, stored_as=stored, is_kept=True)
    return problem


def _identity_of(runs: Sequence[RunInfo], plain: str, *fingerprints: str) -> dict[str, str]:
    """The plain hash counts only where a run has no fingerprint, as in release 0.1.0."""
    identity = {}
    for run in runs:
        for name in fingerprints if getattr(run, fingerprints[0]) else [plain]:
            if getattr(run, name):
                identity[name] = getattr(run, name)
    return dict(sorted(identity.items()))


def _optimum_as_run(run: RunInfo) -> float | None:
    return run.provenance.get("first", run.provenance["problem_source"])["optimum"]
