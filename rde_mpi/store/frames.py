"""Runs as pandas tables, and the columns that parameters get in any table."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from rde_mpi.errors import InputError
from rde_mpi.store.bulk import read_curve, read_stats
from rde_mpi.store.criteria import VERSIONS
from rde_mpi.store.run import Run

if TYPE_CHECKING:
    from pandas import DataFrame  # type: ignore[import-untyped]

_SERIES = ("algorithm", "suite", "function", "instance", "dim", "max_evals")
_RESULT = ("error", "value", "n_evals", "n_out_of_bounds", "n_generations", "algorithm_name")
_OF_REAL_PROBLEMS = ("feasible", "violation", "maximize", "n_failed")
_KINDS = ("runs", "curves", "stats")


def parameter_columns(params: Iterable[dict[str, Any]], taken: Iterable[str]) -> dict[str, str]:
    """Name a column for each parameter: its own name, or `param_NAME` if that is taken."""
    names = list(dict.fromkeys(name for own in params for name in own))
    ours = {name.casefold() for name in taken}
    columns: dict[str, str] = {}
    for name in names:
        column = name
        while column.casefold() in ours or (column != name and column in names):
            column = f"param_{column}"
        columns[name] = column
        if column != name:
            ours.add(column.casefold())
    return columns


def frame_of(runs: Sequence[Run], kind: str) -> "DataFrame":
    if kind not in _KINDS:
        raise InputError(f"there is no frame of {kind!r}; choose from {', '.join(_KINDS)}")
    try:
        import pandas as pd
    except ImportError as error:
        raise InputError("to_frame needs pandas: pip install 'rde-mpi[pandas]'") from error

    frame = pd.DataFrame({name: [getattr(run, name) for run in runs] for name in _SERIES})
    if any(run.function_name for run in runs):
        frame["function"] = [run.function_name or run.function for run in runs]
    frame["run"] = [run.index for run in runs]
    frame["seed"] = pd.array([run.seed for run in runs])  # floats would round a long seed
    if kind == "runs":
        for name in _RESULT:
            frame[name] = [getattr(run, name) for run in runs]
        for name in _OF_REAL_PROBLEMS if any(map(_is_real, runs)) else ():
            frame[name] = [getattr(run, name) for run in runs]
        frame["seconds"] = [run.provenance.get("seconds", np.nan) for run in runs]
    elif runs:
        parts = [pd.DataFrame(_curve(run) if kind == "curves" else _stats(run)) for run in runs]
        frame = frame.loc[frame.index.repeat([len(part) for part in parts])]
        arrays = pd.concat([part for part in parts if len(part)] or parts, ignore_index=True)
        for name, values in arrays.items():
            frame[f"stats_{name}" if name in frame else name] = values.to_numpy()
    for name, version_of in VERSIONS.items():
        frame[name] = pd.Series([str(version_of(run)) for run in runs]).reindex(frame.index)
    for name, column in parameter_columns((run.params for run in runs), frame.columns).items():
        frame[column] = pd.Series([run.params.get(name) for run in runs]).reindex(frame.index)
    return frame.reset_index(drop=True)


def _is_real(run: Run) -> bool:
    return run.is_constrained or run.maximize or run.n_failed > 0


def _curve(run: Run) -> dict[str, Any]:
    evals, curve = read_curve(run)
    columns = {"evals": evals, "value" if np.isnan(run.error) else "error": curve}
    if run.is_constrained:
        columns["violation"] = run.violation_curve
    return columns


def _stats(run: Run) -> dict[str, Any]:
    stats = read_stats(run)
    return {"generation": np.arange(len(stats["n_evals"]))} | stats if stats else {}
