"""Demšar's critical-difference diagram."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from analysis.judge.ranking import Ranking
from analysis.load.outcomes import Outcomes
from analysis.show.figures import infinite
from analysis.show.figures.looks import Look
from analysis.show.figures.printing import SMALL_POINTS, drawable, text_width
from analysis.show.figures.sheet import Frame, Sheet
from analysis.show.tables.grid import probability

_ROW = 0.15  # inches; the unit of the y axis
_SHORTEST_AXIS = 1.3


def critical_difference(
    sheet: Sheet, ranking: Ranking, found: Outcomes, looks: Mapping[str, Look]
) -> None:
    """Draw the mean ranks, with bars over those that are not shown to differ."""
    ordered = []
    for label in (ranking.algorithms[i] for i in ranking.best_first):
        results = [found.of[label, problem] for problem in ranking.problems]
        ordered.append(looks[label]._replace(name=looks[label].name + infinite.remark(results)))
    ranks, k = np.sort(ranking.friedman.mean_ranks), len(ordered)
    own = sheet.axes[0] if sheet.axes else None
    width = own.bbox.width / own.figure.dpi if own else sheet.width_for(1) - 0.2
    names = [drawable(look.name, max(0.5, width - _SHORTEST_AXIS - 0.5)) for look in ordered]
    side = max(map(text_width, names)) + 0.5
    # Long names all go on the left.
    n_left = (k + 1) // 2 if width - 2 * side >= _SHORTEST_AXIS else k
    right = side if n_left < k else 0.05
    per_inch = (k - 1) / max(width - side - right, 0.3)
    cliques = _cliques(ranking)
    first_name = 1 + 0.4 * len(cliques)
    depth = first_name + n_left - 0.5

    with sheet.panels(Frame([""], height=_ROW * (depth + 2.9), is_bare=True)) as (axes,):

        def line(x: Sequence[float], y: Sequence[float], lw: float = 0.7) -> None:
            axes.plot(x, y, color="#222222", linewidth=lw, solid_capstyle="round", clip_on=False)

        def write(x: float, y: float, text: str, ha: str, va: str = "bottom") -> None:
            axes.text(x, y, text, ha=ha, va=va, fontsize=SMALL_POINTS, parse_math=False)

        axes.set(xlim=(1 - side * per_inch, k + right * per_inch), ylim=(depth, -2.9), yticks=[])
        axes.set_axis_off()
        line([1, k], [0, 0])
        for tick in range(1, k + 1, math.ceil(0.2 * per_inch)):
            line([tick, tick], [0, -0.25])
            write(tick, -0.35, str(tick), "center")
        if (difference := ranking.critical_difference) is None:
            write((1 + k) / 2, -1.5, f"Signed-rank test: p = {probability(ranking.p)}", "center")
        else:
            line([1, min(k, 1 + difference)], [-1.6, -1.6], 1.5)
            remark = " (off the axis)" if 1 + difference > k else ""
            write(1, -1.85, f"CD = {difference:.2f}{remark}", "left")
        for i, (look, name, rank) in enumerate(zip(ordered, names, ranks, strict=True)):
            on_left = i < n_left
            x = 1 - 0.06 * per_inch if on_left else k + 0.06 * per_inch
            y = first_name + (i if on_left else k - 1 - i)
            axes.plot([rank, rank, x], [0, y, y], color=look.colour, linewidth=0.8)
            axes.plot(x, y, **look.dots)
            text = f"{name}  {rank:.2f}  " if on_left else f"  {rank:.2f}  {name}"
            write(x, y, text, "right" if on_left else "left", "center_baseline")
        for row, (i, j) in enumerate(cliques):
            line([ranks[i], ranks[j]], [0.5 + 0.4 * row] * 2, 2.4)


def _cliques(ranking: Ranking) -> list[tuple[int, int]]:
    """Return the first and last place of each longest row of algorithms that are alike."""
    if ranking.duel:
        return [(0, 1)] if ranking.duel.outcome == "tie" else []
    ranks = np.sort(ranking.friedman.mean_ranks)
    difference = ranking.friedman.critical_difference(ranking.alpha)
    ends = np.searchsorted(ranks, ranks + difference, side="right") - 1
    return [(i, j) for i, j in enumerate(ends) if j > i and (i == 0 or j > ends[i - 1])]
