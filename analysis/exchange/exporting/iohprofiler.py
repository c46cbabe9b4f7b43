"""IOHprofiler's format: a JSON index for each algorithm and function, and a data file per D."""

import json
import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from analysis.exchange.exporting.output import File, file_names
from analysis.load.samples import Sample
from rde_mpi import __version__
from rde_mpi.store import Run, safe_name

_FORMAT_VERSION = "0.3.18"
_COLUMNS = ("evaluations", "raw_y")


def iohprofiler_files(samples: list[Sample], out: Path) -> Iterator[File]:
    names = file_names(sample.algorithm for sample in samples)
    groups: dict[tuple[str, str, int], dict[int, list[Run]]] = {}
    examples: dict[tuple[str, str, int], Sample] = {}
    for sample in samples:
        problem = sample.problem
        key = sample.algorithm, problem.suite, problem.function
        examples[key], by_dim = sample, groups.setdefault(key, {})
        by_dim.setdefault(problem.dim, []).extend(sample.runs)
    for (algorithm, suite, function), by_dim in groups.items():
        folder, stem = out / names[algorithm], f"f{function}_{safe_name(suite)}"
        example = examples[algorithm, suite, function]
        scenarios = []
        for dim, runs in by_dim.items():
            path = f"data_{stem}/IOHprofiler_f{function}_DIM{dim}.dat"
            blocks, records = zip(*(_log(run, example.sign) for run in runs), strict=True)
            yield folder / path, "".join(blocks).encode()
            # Readers of the format ignore the last two keys; `import` uses them.
            scenarios.append(
                {
                    "dimension": dim,
                    "path": path,
                    "runs": records,
                    "max_evals": max(run.max_evals for run in runs),
                    "values": "error" if replace(example, runs=runs).has_optimum else "raw",
                }
            )
        index = {
            "version": _FORMAT_VERSION,
            "suite": suite,
            "function_id": function,
            "function_name": example.problem.title or f"{suite} F{function}",
            "maximization": example.sign < 0,
            "algorithm": {"name": algorithm, "info": f"exported by rde-mpi {__version__}"},
            "attributes": _COLUMNS,
            "scenarios": scenarios,
        }
        yield folder / f"IOHprofiler_{stem}.json", json.dumps(index).encode() + b"\n"


def _log(run: Run, sign: int) -> tuple[str, dict[str, Any]]:
    """Return a run's block of the data file, and its record in the index."""
    logged = dict(zip(run.curve_evals.tolist(), run.curve.tolist(), strict=True))
    # Readers take evaluation 1 for the start of a run; an imported run has nothing to show there.
    logged = {1: sign * math.inf} | logged
    final = logged[max(logged)]
    reached = next((evals for evals, y in logged.items() if y == final), run.n_evals)
    lines = [" ".join(_COLUMNS), *(f"{evals} {y!r}" for evals, y in logged.items())]
    best = {"evals": min(reached, run.n_evals), "y": final, "x": run.best_x.tolist()}
    return "\n".join(lines) + "\n", {"instance": run.instance, "evals": run.n_evals, "best": best}
