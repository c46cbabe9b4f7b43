"""How the results of a sweep depend on each of its parameters."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from analysis.judge.order import standings
from analysis.load.outcomes import final_outcome, outcomes
from analysis.load.sweeps import Sweep
from analysis.show.figures import infinite, scales
from analysis.show.figures.lines import quartiles
from analysis.show.figures.looks import Look
from analysis.show.figures.performance import titles_and_quantity
from analysis.show.figures.printing import drawable, text_width
from analysis.show.figures.sheet import Frame, Sheet
from analysis.stats.significance import friedman

_MAX_NAMED_LINES = 10
_MEAN = Look("mean over the other parameters", 3)


def sensitivity(sheet: Sheet, sweep: Sweep) -> None:
    """Draw a panel for each parameter, with a line for each setting of the others."""
    heights, ylabel = _heights(sweep)
    lines = {name: sweep.lines_along(name) for name in sweep.varied}
    named = [rest for own in lines.values() for rest, labels in own.items() if len(labels) > 1]
    is_crowded = len(named) > _MAX_NAMED_LINES
    looks = {} if is_crowded else {rest: Look(rest, i) for i, rest in enumerate(named)}
    legend = [_MEAN] if is_crowded else [look for look in looks.values() if look.name]
    is_single = len(lines) == 1
    end = infinite.infeasible_end(next(iter(sweep.study.samples.values())))
    xlabel = sweep.varied[0] if is_single else f"Parameter of {sweep.title}"
    frame = Frame(
        [sweep.title] if is_single else list(lines),
        xlabel + infinite.remark(map(final_outcome, sweep.study.samples.values())),
        ylabel,
        legend,
    )
    with sheet.panels(frame) as panels:
        for axes, (name, own) in zip(panels, lines.items(), strict=True):
            shown = np.array(list(heights.values()))
            if len(sweep.study.problems) == 1:
                scales.fit_height(axes, shown.ravel())
            else:
                axes.set_ylim(shown.min() - 0.3, shown.max() + 0.3)
                scales.linear_axis(axes.yaxis, 6)
            lift = infinite.make_room(axes, "y", shown, end)
            values = sweep.values_of(name)
            place = {
                label: values.index(params.get(name)) for label, params in sweep.params.items()
            }
            for rest, labels in own.items():
                x, y = [place[a] for a in labels], lift([heights[a] for a in labels])
                if rest in looks:
                    axes.plot(x, y[:, 1], **looks[rest].line)
                    axes.vlines(x, y[:, 0], y[:, 2], color=looks[rest].colour, linewidth=0.6)
                else:
                    axes.plot(x, y[:, 1], ".-", color="#909090", linewidth=0.5, markersize=5)
            if is_crowded:
                medians = [
                    [heights[a][1] for a in place if place[a] == i] for i in range(len(values))
                ]
                axes.plot(lift(list(map(np.mean, medians))), **_MEAN.line)
            _label_values(axes, values, sheet.width / sheet.columns - 0.7)


def _heights(sweep: Sweep) -> tuple[dict[str, Any], str]:
    """Return quartiles for each label, and what they measure: over several functions, ranks."""
    study = sweep.study
    if len(study.problems) > 1:
        ranks = friedman(standings(outcomes(study), study.algorithms, study.problems)).mean_ranks
        return {a: [rank] * 3 for a, rank in zip(study.algorithms, ranks, strict=True)}, "Mean rank"
    heights = {}
    for sample in study.samples.values():
        least = sample.floor if sample.has_optimum else -np.inf
        finals = np.maximum(final_outcome(sample).results, least)
        heights[sample.algorithm] = sample.sign * quartiles(finals[:, None])[:, 0]
    return heights, f"Final {titles_and_quantity(study)[1]}, {study.problems[0].name}"


def _label_values(axes: Axes, values: list[Any], room: float) -> None:
    """Space the values evenly, since a sweep's steps are often not; label as many as fit."""
    texts = [scales.short_number(v) if isinstance(v, float) else str(v) for v in values]
    if any(isinstance(value, str) for value in values):
        texts = [drawable(text, room / len(texts)) for text in texts]
    elif (step := int((max(map(text_width, texts)) + 0.04) * len(texts) / room) + 1) > 1:
        texts = ["" if i % step else text for i, text in enumerate(texts)]
    axes.set_xticks(range(len(values)), texts, parse_math=False)
    axes.set_xlim(-0.35, len(values) - 0.65)
