"""Know unedited code again that release 0.2.0 gave another fingerprint, and go on under that."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from rde_mpi.algorithms import Entry, UserEntry
from rde_mpi.problems import Problem, UserProblem
from rde_mpi.store import Run, read_source, scan


def entry_as_stored(entry: Entry, stored: Run | None) -> Entry:
    if not (isinstance(entry, UserEntry) and stored and stored.fingerprint):
        return entry
    code, old = entry.code, stored.fingerprint
    if old != code.fingerprint and (
        old in code.former_fingerprints or code.is_in(read_source(stored, old))
    ):
        return replace(entry, code=replace(code, fingerprint=old))
    return entry


def problem_as_stored(problem: Problem, stored: Run | None) -> Problem:
    if not (isinstance(problem, UserProblem) and stored and stored.problem_fingerprint):
        return problem
    old = stored.problem_fingerprint
    if old != problem.identity()["problem_fingerprint"] and problem.is_version(stored):
        return replace(problem, stored_as={"problem_fingerprint": old})
    return problem


def old_run(folders: Iterable[Path], newer_field: str) -> Run | None:
    """Return one of an earlier release, if the first run of one of these series is."""
    for folder in filter(Path.is_dir, folders):
        runs = (each for each in scan([folder], lambda *_: None) if isinstance(each, Run))
        if (first := next(runs, None)) and getattr(first, newer_field) is None:
            return first
    return None
