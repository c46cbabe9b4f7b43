"""Replace the axes of many small panels with two lines and plain texts, which look the same.

matplotlib makes five artists for each tick, and measures them again for each file. That takes a
third of the time of such a figure. Afterwards the panels' limits must not change.
"""

import math
from collections.abc import Iterator

import matplotlib
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text

from analysis.show.figures.printing import SMALL_POINTS

Point = tuple[float, float]  # in inches
_BREAK = (math.nan, math.nan)


def flatten(figure: Figure) -> None:
    """Call it under the figure's style. Tick marks are not drawn."""
    style, inches = matplotlib.rcParams, figure.dpi_scale_trans
    pad = style["xtick.major.pad"] / 72
    grid: list[Point] = []
    frames: list[Point] = []

    def write(axis: Axis, place: Point, text: str, ha: str, va: str) -> None:
        size = axis.get_tick_params().get("labelsize", SMALL_POINTS)
        number = Text(*place, text, size=size, ha=ha, va=va, parse_math=False, transform=inches)
        figure.add_artist(number)

    for axes in figure.axes:
        left, bottom, right, top = (side / figure.dpi for side in axes.bbox.extents)
        frames += [(left, top), (left, bottom), (right, bottom), _BREAK]
        for share, text in _numbers(axes.xaxis):
            x = left + share * (right - left)
            grid += [(x, bottom), (x, top), _BREAK] * _has_grid(axes.xaxis)
            write(axes.xaxis, (x, bottom - pad), text, "center", "top")
        for share, text in _numbers(axes.yaxis):
            y = bottom + share * (top - bottom)
            grid += [(left, y), (right, y), _BREAK] * _has_grid(axes.yaxis)
            if axes.yaxis.get_tick_params().get("labelleft"):
                write(axes.yaxis, (left - pad, y), text, "right", "center_baseline")
        axes.set_axis_off()
    for points, colour, width, layer in (
        (grid, style["grid.color"], style["grid.linewidth"], -2),
        (frames, style["axes.edgecolor"], style["axes.linewidth"], -1),
    ):
        xs, ys = ([point[i] for point in points] for i in (0, 1))
        line = Line2D(xs, ys, lw=width, color=colour, solid_joinstyle="miter", zorder=layer)
        line.set_transform(inches)
        figure.add_artist(line)


def _numbers(axis: Axis) -> Iterator[tuple[float, str]]:
    """Yield each number in view, and how far along the axis it lies."""
    ticks = axis.get_majorticklocs()
    texts = axis.get_major_formatter().format_ticks(list(ticks))
    start, end, *places = axis.get_transform().transform([*axis.get_view_interval(), *ticks])
    for place, text in zip(places, texts, strict=True):
        if -1e-9 <= (share := (place - start) / (end - start)) <= 1 + 1e-9:
            yield share, text


def _has_grid(axis: Axis) -> bool:
    return bool(axis.get_tick_params().get("gridOn"))
