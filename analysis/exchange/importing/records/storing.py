"""Add results to a folder: all or none, and never over or among different ones."""

import contextlib
import math
import statistics
from dataclasses import replace
from pathlib import Path

import numpy as np

from analysis.exchange.importing.layouts.reading import PRINTED_PRECISION
from analysis.exchange.importing.records.conversion import Result
from rde_mpi.console import printable
from rde_mpi.errors import InputError
from rde_mpi.problems import ERROR_FLOOR
from rde_mpi.store import (
    AGGREGATE_NAME,
    PLAN_NAME,
    Plan,
    Run,
    Series,
    algorithm_folder,
    encode,
    remove_abandoned,
    run_path,
    scan,
    series_folder,
    write_aggregate,
    write_plan,
    write_run,
)


def unstored(results: list[Result], out: Path) -> list[Result]:
    """Cut each result down to what `out` still lacks, having checked that it may go there."""
    if out.exists() and not out.is_dir():
        raise InputError(f"--out {out} is a file; give a folder")
    stored = _stored(out, {result.series.algorithm for result in results})
    # Release 0.1.0 kept the first release of CEC2020 in the folders of the final one.
    owners = {series_folder(out, there.series): there.series for there in stored.values()}
    batch: dict[object, list[Result]] = {}
    lacking = []
    for result in results:
        earlier = batch.setdefault(result.series.key, [])
        for other in earlier:
            if not (_agree(other, result) and _agree(result, other)):
                raise InputError(
                    printable(
                        f"{other.source} and {result.source} give different results for "
                        f"{result.series.title}; import them one at a time, with the --algorithm, "
                        "--function, --dim or --sheet of each"
                    )
                )
        is_repeat = any(bool(other.runs) == bool(result.runs) for other in earlier)
        earlier.append(result)
        there = stored.get(result.series.key, Result(result.series, ""))
        if not _agree(there, result):
            raise _taken(out, f"different results or another budget for {result.series.title}")
        owner = owners.get(series_folder(out, result.series))
        if owner and owner.key != result.series.key:
            raise _taken(out, f"{owner.title}, which release 0.1.0 called {result.series.suite}")
        indices = {info.index for info, _ in there.runs}
        runs = [run for run in result.runs if run[0].index not in indices]
        aggregate = None if there.aggregate else result.aggregate
        if not is_repeat:
            lacking.append(replace(result, runs=runs, aggregate=aggregate))
    return lacking


def store(results: list[Result], out: Path) -> None:
    """Write the results, and take them back if that fails or is interrupted.

    A process that is killed can take nothing back. So plans say what is to come until all is
    there, and commands report what is missing, as they do for a job.
    """
    created: list[Path] = []
    try:
        for plan in _plans(results):
            path = series_folder(out, plan) / PLAN_NAME
            created += [each for each in (*path.parents[::-1], path) if not each.exists()]
            write_plan(out, plan)
        for result in results:
            for info, arrays in result.runs:
                created.append(_vacant(run_path(out, info, info.index)))
                write_run(out, info, arrays)
            if result.aggregate:
                created.append(_vacant(series_folder(out, result.series) / AGGREGATE_NAME))
                write_aggregate(out, result.aggregate)
    except BaseException as error:
        for path in reversed(created):
            with contextlib.suppress(OSError):
                if path.is_dir():
                    path.rmdir()
                else:
                    path.unlink()
        if isinstance(error, OSError | RuntimeError):  # h5py raises either for a full disk
            cause = getattr(error, "strerror", None) or error
            raise InputError(
                f"cannot write to {out} ({cause}); nothing was imported, so give another --out"
            ) from error
        raise
    for result in results:
        folder = series_folder(out, result.series)
        remove_abandoned(folder)
        with contextlib.suppress(OSError):
            (folder / PLAN_NAME).unlink()


def _plans(results: list[Result]) -> list[Plan]:
    plans: dict[object, Plan] = {}
    for result in results:
        series = result.series
        if result.runs:
            last, _ = result.runs[-1]
            plans[series.key] = Plan(**series.settings(), runs=last.index + 1)
        elif result.aggregate:
            plans.setdefault(series.key, Plan(**series.settings(), runs=result.aggregate.runs or 1))
    return list(plans.values())


def _vacant(path: Path) -> Path:
    if path.exists():
        raise InputError(f"{path} has just been written by another job; import again")
    return path


def _stored(out: Path, labels: set[str]) -> dict[object, Result]:
    folders = [algorithm_folder(out, label) for label in sorted(labels)]
    stored: dict[object, Result] = {}
    for record in scan([folder for folder in folders if folder.is_dir()]):
        if record.seed is not None:
            raise _taken(out, f"runs of {record.algorithm} that were not imported")
        if isinstance(record, Plan):
            continue
        result = stored.setdefault(record.key, Result(Series(**record.settings()), str(out)))
        if isinstance(record, Run):
            result.runs.append((record, {"curve": record.curve, "curve_evals": record.curve_evals}))
        else:
            result.aggregate = record
    return stored


def _taken(out: Path, what: str) -> InputError:
    return InputError(
        f"{out} already holds {printable(what)}; nothing was imported, "
        "so give another name with --algorithm, or another --out"
    )


def _agree(old: Result, new: Result) -> bool:
    """Whether `new` repeats or extends `old`, or one is a summary of the other."""
    if replace(old.series, evaluator="") != new.series:
        return False
    if old.aggregate and new.aggregate:
        # As text, so that NaN equals NaN.
        one, other = (encode(replace(a, provenance={})) for a in (old.aggregate, new.aggregate))
        return one == other
    if old.runs and new.runs:
        return all(
            info.index < len(new.runs)
            and np.array_equal(array, new.runs[info.index][1][name], equal_nan=True)
            for info, arrays in old.runs
            for name, array in arrays.items()
        )
    aggregate, runs = old.aggregate or new.aggregate, old.runs or new.runs
    if not (aggregate and runs):
        return True
    mean = statistics.fmean(info.error for info, _ in runs)
    return math.isclose(mean, aggregate.mean, rel_tol=PRINTED_PRECISION, abs_tol=ERROR_FLOOR)
