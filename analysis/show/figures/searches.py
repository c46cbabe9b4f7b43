"""Which variables a run of `rde-split` searches when, and how."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap

from analysis.load.problems import Problem
from analysis.load.study import Study
from analysis.show.figures import scales
from analysis.show.figures.looks import Look
from analysis.show.figures.sheet import Frame, Sheet
from rde_mpi.store import Floats, Run, read_stats

PHASES = ("BFGS", "Measuring", "Scan", "CMA-ES", "RDE26", "SQP")
_BITS_PER_COLUMN = 50
_N_STEPS = 400


class _Patch(Look):
    @property
    def dots(self) -> dict[str, Any]:
        return super().dots | {"marker": "s", "markersize": 5, "markerfacecolor": self.colour}


def runs_to_chart(study: Study) -> dict[str, dict[Problem, Run]]:
    """Choose the first run on each problem, for each algorithm that records its searches."""
    chosen: dict[str, dict[Problem, Run]] = {}
    for (label, problem), sample in study.samples.items():
        for run in sample.runs[:1]:
            if run.algorithm_name == "rde-split" and not run.source_hash and run.n_generations:
                chosen.setdefault(label, {})[problem] = run
    return chosen


def phases_by_variable(run: Run) -> Floats:
    """Return (variables, steps of the budget): the phase, or NaN while a variable rests.

    The variables of a group come side by side.
    """
    stats = read_stats(run)
    columns, bits = np.divmod(np.arange(run.dim), _BITS_PER_COLUMN)
    words = np.array([stats[f"searched_{k}"] for k in range(columns[-1] + 1)], np.int64)
    middles = (np.arange(_N_STEPS) + 0.5) * run.max_evals / _N_STEPS
    now = np.minimum(np.searchsorted(stats["n_evals"], middles), len(words[0]) - 1)
    is_searched = words[:, now][columns] >> bits[:, None] & 1
    return np.where(is_searched, stats["phase"][now], np.nan)[np.lexsort(-is_searched.T[::-1])]


def chart(sheet: Sheet, runs: Mapping[Problem, Run]) -> None:
    legend = [_Patch(name, slot) for slot, name in enumerate(PHASES)]
    colours = ListedColormap([look.colour for look in legend])
    titles = [problem.name for problem in runs]
    frame = Frame(titles, scales.BUDGET_LABEL, "Variables, by group", legend, dots=True)
    with sheet.panels(frame) as panels:
        for axes, run in zip(panels, runs.values(), strict=True):
            axes.imshow(
                phases_by_variable(run),
                colours,
                aspect="auto",
                interpolation="none",
                vmin=-0.5,
                vmax=len(PHASES) - 0.5,
                origin="lower",
                extent=(0, 100, 0, run.dim),
            )
            axes.grid(False)
            scales.budget_axis(axes, sheet.has_small_panels)
            scales.linear_axis(axes.yaxis, whole=True)
