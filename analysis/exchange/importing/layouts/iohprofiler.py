"""IOHprofiler's format: a JSON index that points to a data file for each dimension."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from analysis.exchange.importing.grids.decoding import decode
from analysis.exchange.importing.grids.limits import read_bytes
from analysis.exchange.importing.layouts.reading import Curve, Entry, Reading
from rde_mpi.errors import InputError
from rde_mpi.problems import every_thousandth
from rde_mpi.store import Floats


def read_iohprofiler(content: bytes, folder: Path) -> Reading:
    try:
        index = json.loads(content)
        if index["maximization"]:
            raise InputError("it is about a maximisation; only minimisation can be imported")
        entries = [e for scenario in index["scenarios"] for e in _entries(index, scenario, folder)]
    except InputError:
        raise
    except (ArithmeticError, LookupError, RecursionError, TypeError, ValueError) as error:
        raise InputError(
            f"it is not complete IOHprofiler data ({type(error).__name__}: {error}); "
            "other JSON is not read, so save it as CSV"
        ) from error
    return Reading(layout="IOHprofiler data", entries=entries)


def _entries(index: dict[str, Any], scenario: dict[str, Any], folder: Path) -> list[Entry]:
    logs = _read_logs(folder, scenario["path"])
    records = scenario["runs"]
    if len(logs) != len(records):
        raise InputError(
            f"it lists {len(records)} runs and {scenario['path']} has {len(logs)}; copy both again"
        )
    stated = int(scenario["max_evals"]) if "max_evals" in scenario else None
    checkpoints = logs[0][:, 0]
    # A log of improvements holds the best at every evaluation, so it can be put on common ones.
    if any(not np.array_equal(log[:, 0], checkpoints) for log in logs):
        spent = stated or max(int(record["evals"]) for record in records)
        checkpoints = np.array(every_thousandth(int(scenario["dimension"]), spent), float)
    entries: dict[int, Entry] = {}
    for record, log in zip(records, logs, strict=True):
        entry = Entry(
            algorithm=str(index["algorithm"]["name"]),
            suite=str(index["suite"]),
            function=int(index["function_id"]),
            instance=int(record["instance"]),
            dim=int(scenario["dimension"]),
            max_evals=stated,
            is_official=True,
            values="raw" if scenario.get("values") == "raw" else "error",
        )
        at = checkpoints[checkpoints >= log[0, 0]]
        best = np.fmin.accumulate(log[:, 1])[np.searchsorted(log[:, 0], at, side="right") - 1]
        if not np.isclose(best[-1], float(record["best"]["y"]), rtol=1e-9, atol=1e-9):
            raise InputError(f"{scenario['path']} is cut short or is another's; copy both again")
        curve = Curve(best, at, "evals", n_evals=int(record["evals"]))
        entries.setdefault(int(record["instance"]), entry).curves.append(curve)
    return list(entries.values())


def _read_logs(folder: Path, name: str) -> list[Floats]:
    """Return each run's rows of evaluations and best value."""
    path = folder / name.replace("\\", "/")
    if not path.resolve().is_relative_to(folder.resolve()):
        raise InputError(f"its data file {name!r} is outside its folder; move that inside")
    logs: list[list[tuple[float, float]]] = []
    for words in map(str.split, decode(read_bytes(path), None).splitlines()):
        if words[:2] == ["evaluations", "raw_y"]:
            logs.append([])
        elif words and words[:2] != ["1", "inf"]:
            logs[-1].append((float(words[0]), float(words[1])))
    return [np.array(log) for log in logs]
