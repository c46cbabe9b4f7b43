"""Figures of what happens inside a run, from its stored generations."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from analysis.load.problems import Problem
from analysis.load.samples import Sample
from analysis.load.study import Study
from analysis.show.figures import scales
from analysis.show.figures.lines import draw_curves, has_bands, quartiles
from analysis.show.figures.looks import Look
from analysis.show.figures.sheet import Frame, Sheet
from analysis.spreading import spread
from rde_mpi.store import Floats, Run, read_stats

# By algorithm and problem: an array of (runs, points in time).
Trace = dict[tuple[str, Problem], Floats]
MAX_RUNS = 9
TITLES = {
    "diversity": "Diversity",
    "success_rate": "Success rate",
    "share_feasible": "Feasible members",
    "memory_f": "F memory",
    "memory_cr": "CR memory",
    "gamma": "Mixing rate γ",
    "size": "Population size",
    "phase": "Phase",
    "n_groups": "Groups of variables",
}
_RATES = ("success_rate", "share_feasible", "memory_f", "memory_cr", "gamma")
_NOT_TRACED = {"n_evals", "archive_size", "best", "mean", "median", "sd", "worst"}
_MEMORY_CELL = re.compile(r"(memory_(?:f|cr))_[0-9]+")
_BIT_SET = re.compile(r"searched_[0-9]+")  # not an amount; `searches` draws it
_PERCENT = np.arange(101.0)
_SMALLEST_SPREAD = 1e-12
_MAX_STEPS = 30  # whole numbers with a wider range are drawn as any other curve


def read_traces(study: Study) -> dict[str, Trace]:
    """Follow each quantity in the first runs of each sample, at every percent of the budget."""
    samples = list(study.samples.values())
    traces: dict[str, Trace] = {name: {} for name in TITLES}
    followed = spread(_follow, samples, worthwhile=len(samples) > 50)
    for key, own in zip(study.samples, followed, strict=True):
        for name, values in own.items():
            traces.setdefault(name, {})[key] = values
    return {name: trace for name, trace in traces.items() if trace}


def _follow(sample: Sample) -> dict[str, Floats]:
    runs = [_follow_run(run) for run in sample.runs[:MAX_RUNS] if run.n_generations]
    names = dict.fromkeys(name for run in runs for name in run)
    return {name: np.array([run[name] for run in runs if name in run]) for name in names}


def _follow_run(run: Run) -> dict[str, Floats]:
    stats = read_stats(run)
    columns: dict[str, list[Floats]] = {}
    for name, values in stats.items():
        if memory := _MEMORY_CELL.fullmatch(name):
            # A negative cell is the SHADE family's mark for "draw CR = 0".
            columns.setdefault(memory[1], []).append(np.maximum(values, 0))
        elif name not in _NOT_TRACED and not _BIT_SET.fullmatch(name):
            columns[name] = [values]
    percent = 100 * stats["n_evals"] / run.max_evals
    traces = {}
    for name, cells in columns.items():
        values = scales.plottable(np.array(cells)).mean(axis=0)
        known = ~np.isnan(values)
        if known.any():
            resample = _held if name not in _RATES and _is_whole(values) else _averaged
            traces[name] = resample(percent[known], values[known])
    return traces


def _is_whole(values: Floats) -> bool:
    return not (values > np.floor(values)).any()


def _held(percent: Floats, values: Floats) -> Floats:
    """Take the generation under way at each percent: there is no phase 1.5."""
    current = np.minimum(np.searchsorted(percent, _PERCENT), len(values) - 1)
    return np.where(percent[-1].round() >= _PERCENT, values[current], np.nan)


def _averaged(percent: Floats, values: Floats) -> Floats:
    """Average the generations within each percent, as single ones are noisy."""
    bins = percent.round().astype(int)
    counts = np.bincount(bins)
    filled = np.flatnonzero(counts)
    means = np.bincount(bins, values)[filled] / counts[filled]
    return np.interp(_PERCENT, filled, means, left=np.nan, right=np.nan)


class _Panel(NamedTuple):
    title: str
    quantity: str
    runs: dict[str, Floats]  # by algorithm


def overview(
    sheet: Sheet, traces: Mapping[str, Trace], looks: Mapping[str, Look], bands: bool | None = None
) -> None:
    """Draw each quantity over the runs on all functions."""
    panels = []
    for name, trace in traces.items():
        runs = {a: [own for (b, _), own in trace.items() if b == a] for a in looks}
        pooled = {label: np.concatenate(own) for label, own in runs.items() if own}
        panels.append(_Panel(TITLES.get(name, name), name, pooled))
    _draw(sheet, panels, "", looks, bands)


def per_function(
    sheet: Sheet, name: str, trace: Trace, looks: Mapping[str, Look], bands: bool | None = None
) -> None:
    panels = [
        _Panel(problem.name, name, {a: own for (a, p), own in trace.items() if p == problem})
        for problem in sorted({problem for _, problem in trace})
    ]
    _draw(sheet, panels, TITLES.get(name, name), looks, bands)


def _draw(
    sheet: Sheet, panels: list[_Panel], ylabel: str, looks: Mapping[str, Look], bands: bool | None
) -> None:
    legend = [look for label, look in looks.items() if any(label in p.runs for p in panels)]
    frame = Frame([panel.title for panel in panels], scales.BUDGET_LABEL, ylabel, legend)
    with sheet.panels(frame) as drawn:
        for axes, panel in zip(drawn, panels, strict=True):
            _draw_panel(axes, panel, looks, sheet.has_small_panels, has_bands(len(legend), bands))


def _draw_panel(
    axes: Axes, panel: _Panel, looks: Mapping[str, Look], is_small: bool, bands: bool
) -> None:
    _, name, runs = panel
    pooled = np.concatenate(list(runs.values()))
    pooled = pooled[~np.isnan(pooled)]
    is_stepped = name not in (*_RATES, "diversity") and _is_whole(pooled)
    is_stepped = is_stepped and np.ptp(pooled) <= _MAX_STEPS
    if name == "phase" and is_stepped:
        # Phases are kinds, not amounts, so they have no median.
        lines = {label: np.array([_commonest(own)] * 3) for label, own in runs.items()}
    else:
        least = _SMALLEST_SPREAD if name == "diversity" else -np.inf
        lines = {a: quartiles(np.maximum(own, least), whole=is_stepped) for a, own in runs.items()}
    curves = [(looks[label], _PERCENT, line) for label, line in lines.items()]
    draw_curves(axes, curves, is_small=is_small, bands=bands, step="pre" if is_stepped else None)
    scales.budget_axis(axes, is_small)
    shown = np.array([line if bands else line[1] for line in lines.values()])
    shown = shown[~np.isnan(shown)]
    if name in _RATES and (abs(shown - 0.5) <= 0.5).all():
        axes.set_ylim(-0.04, 1.04)
        axes.set_yticks([0, 0.5, 1])
    elif is_stepped:
        axes.set_ylim(pooled.min() - 0.4, pooled.max() + 0.4)
        scales.linear_axis(axes.yaxis, 7, whole=True)
    elif shown.size and shown.min() > 0 and (name == "diversity" or np.ptp(np.log10(shown)) > 3):
        scales.log_axis(axes, "y", shown.min(), shown.max())
    else:
        scales.linear_axis(axes.yaxis)


def _commonest(runs: Floats) -> Floats:
    kinds = np.unique(runs[~np.isnan(runs)])
    votes = (runs == kinds[:, None, None]).sum(axis=1)
    return np.where(votes.any(axis=0), kinds[votes.argmax(axis=0)], np.nan)
