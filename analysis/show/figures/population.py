"""Snapshots of one run's population."""

from collections.abc import Collection, Sequence

import numpy as np

from analysis.load.problems import Problem
from analysis.load.study import Study
from analysis.show.figures import scales
from analysis.show.figures.looks import Look
from analysis.show.figures.sheet import Frame, Sheet
from rde_mpi.store import Run

SNAPSHOTS = (0, 0.05, 0.3, 0.6, 0.85, 1)  # shares of the run
_PREFERRED_FUNCTION = 5  # in CEC2017 Rastrigin's, on which a population contracts slowly
_SMALLEST_REACH = 1e-12


def runs_to_project(
    study: Study, problems: Collection[Problem] | None = None
) -> dict[str, tuple[Problem, Run]]:
    """Choose a run with populations for each algorithm that has one."""
    chosen: dict[str, tuple[Problem, Run]] = {}
    for sample in sorted(
        study.samples.values(), key=lambda sample: sample.problem.function != _PREFERRED_FUNCTION
    ):
        for run in sample.runs:
            is_wanted = problems is None or sample.problem in problems
            if run.has_populations and run.n_generations and is_wanted:
                chosen.setdefault(sample.algorithm, (sample.problem, run))
    return {label: chosen[label] for label in study.algorithms if label in chosen}


def population(
    sheet: Sheet, problem: Problem, run: Run, look: Look, shares: Sequence[float] = SNAPSHOTS
) -> None:
    """Draw the population along its two principal axes through the best point."""
    evals = run.stats["n_evals"]
    nearest = [int(np.abs(evals - share * evals[-1]).argmin()) for share in shares]
    generations = list(dict.fromkeys(nearest))
    clouds = [
        np.nan_to_num(scales.plottable(x - run.best_x)) for x, _ in run.populations(generations)
    ]
    # Each snapshot weighs the same, or the uniform first one would choose the plane.
    scaled = np.concatenate([c / (np.linalg.norm(c) or 1) for c in clouds])
    components = np.linalg.svd(scaled, full_matrices=False)[2][:2]
    plane = np.zeros((run.dim, 2))
    plane[:, : len(components)] = components.T
    points = [cloud @ plane for cloud in clouds]
    ending = "" if np.isfinite(run.value) else ", which ended at ∞"
    if not run.feasible:
        ending = ", which ended infeasible"
    frame = Frame(
        [
            f"{evals[g] / run.max_evals:.0%}, N = {len(cloud)}"
            for g, cloud in zip(generations, clouds, strict=True)
        ],
        "Offset from the best point, first principal axis",
        "Second axis",
        [look._replace(name=f"{look.name} on {problem.name}, run {run.index}{ending}")],
        dots=True,
        aspect=1,
        columns=int(sheet.width_for(len(points)) / 1.1),
        is_strip=True,
    )
    style = look.dots
    style.update(
        markersize=0.45 * style["markersize"], markeredgewidth=0.4, markerfacecolor=look.colour
    )
    with sheet.panels(frame) as panels:
        for axes, before, now in zip(panels, [points[0][:0], *points[:-1]], points, strict=True):
            axes.plot(*before.T, ".", color="#cccccc", markersize=2.5, markeredgewidth=0)
            axes.plot(*now.T, **style)
            axes.plot(0, 0, "+", color="black", markersize=9, markeredgewidth=0.6)
            reach = max(np.abs(np.concatenate([before, now])).max(), _SMALLEST_REACH)
            ticks = float(f"{0.7 * reach:.0e}") * np.array([-1, 0, 1])
            limits = (-1.08 * reach, 1.08 * reach)
            axes.set(xlim=limits, ylim=limits, xticks=ticks, yticks=ticks, aspect="equal")
            # Both axes have one scale, so one number on each tells it.
            for axis in (axes.xaxis, axes.yaxis):
                axis.set_ticklabels(["", "0", scales.short_number(ticks[-1])])
