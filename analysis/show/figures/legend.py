"""The key to a figure's curves or markers. All lengths are in inches."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox

from analysis.show.figures.looks import Look
from analysis.show.figures.printing import SMALL_POINTS, drawable, text_width

_HANDLE_EMS = 3.4  # long enough to show the dashes on both sides of the marker
_HANDLE = (_HANDLE_EMS + 0.4) * SMALL_POINTS / 72
_LINE, _GAP = 0.135, 0.1


def add_legend(
    owner: Axes | Figure, looks: Sequence[Look], dots: bool, width: float, **options: Any
) -> None:
    """With `dots`, it shows markers without lines."""
    handles = [Line2D([], [], **(look.dots if dots else look.line)) for look in looks]
    options |= {"handlelength": _HANDLE_EMS, "handletextpad": 0.4}
    legend = owner.legend(handles, ["?"] * len(handles), **options)
    # Named afterwards, because matplotlib drops labels that begin with an underscore.
    for text, look in zip(legend.get_texts(), looks, strict=True):
        text.set(text=_name(look, width), parse_math=False)


def add_legend_on_top(figure: Figure, looks: Sequence[Look], dots: bool, width: float) -> float:
    """Use as few lines as fit, and return their height."""
    widths = [text_width(_name(look, width)) + _HANDLE + _GAP for look in looks]
    for lines in range(1, len(widths) + 1):
        columns = math.ceil(len(widths) / lines)
        # As matplotlib fills them: downwards, and the longer columns first.
        short, n_long = divmod(len(widths), columns)
        starts = [c * short + min(c, n_long) for c in range(columns + 1)]
        if sum(max(widths[a:b]) for a, b in itertools.pairwise(starts)) <= width:
            break
    spacing = {"borderaxespad": 0, "labelspacing": 0.35, "columnspacing": _GAP * 72 / SMALL_POINTS}
    place = {"loc": "upper center", "ncols": columns, "fontsize": SMALL_POINTS}
    add_legend(figure, looks, dots, width, **place, **spacing)
    return 0.06 + lines * _LINE


def legend_entries(figure: Figure) -> list[Bbox]:
    """Return where each entry lies, once the figure has been drawn."""
    to_inches = figure.dpi_scale_trans.inverted()
    texts = [text for legend in figure.legends for text in legend.get_texts()]
    boxes = [text.get_window_extent().transformed(to_inches) for text in texts]
    return [
        Bbox.from_bounds(b.x0 - _HANDLE - 0.03, b.y0 - 0.015, b.width + _HANDLE + 0.07, 0.125)
        for b in boxes
    ]


def _name(look: Look, width: float) -> str:
    return drawable(look.name, width - _HANDLE - 2 * _GAP)
