"""Add results to a folder: all or none, and never over or among different ones."""

import contextlib
import math
import statistics
from dataclasses import replace
from pathlib import Path

import numpy as np

from analysis.exchange.importing.conversion import Result
from analysis.exchange.importing.reading import PRINTED_PRECISION
from rde_mpi.console import printable
from rde_mpi.errors import InputError
from rde_mpi.problems import ERROR_FLOOR
from rde_mpi.store import (
    AGGREGATE_NAME,
    Aggregate,
    Run,
    Series,
    algorithm_folder,
    encode,
    run_path,
    scan,
    series_folder,
    write_aggregate,
    write_run,
)


def unstored(results: list[Result], out: Path) -> list[Result]:
    """Return what `out` still lacks of the results, having checked that they may go there."""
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
        if (runs or aggregate) and not is_repeat:
            lacking.append(replace(result, runs=runs, aggregate=aggregate))
    return lacking


def store(results: list[Result], out: Path) -> None:
    """Write the results, and take them back if that fails or is interrupted."""
    files: list[Path] = []
    folders: list[Path] = []
    try:
        for result in results:
            folder = series_folder(out, result.series)
            folders += [path for path in (*folder.parents[::-1], folder) if not path.exists()]
            for info, arrays in result.runs:
                files.append(_vacant(run_path(out, info, info.index)))
                write_run(out, info, arrays)
            if result.aggregate:
                files.append(_vacant(folder / AGGREGATE_NAME))
                write_aggregate(out, result.aggregate)
    except BaseException as error:
        for path in [*files, *reversed(folders)]:
            with contextlib.suppress(OSError):
                path.rmdir() if path.is_dir() else path.unlink()
        if isinstance(error, OSError | RuntimeError):  # h5py raises either for a full disk
            cause = getattr(error, "strerror", None) or error
            raise InputError(
                f"cannot write to {out} ({cause}); nothing was imported, so give another --out"
            ) from error
        raise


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
        result = stored.setdefault(record.key, Result(Series(**record.settings()), str(out)))
        if isinstance(record, Run):
            result.runs.append((record, {"curve": record.curve, "curve_evals": record.curve_evals}))
        elif isinstance(record, Aggregate):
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
        return len({encode(replace(a, provenance={})) for a in (old.aggregate, new.aggregate)}) == 1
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
