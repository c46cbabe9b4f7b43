"""Axes with a few short numbers, which small panels need."""

import math

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis

from analysis.show.figures.printing import TEXT_POINTS, PrintFigure, text_width
from rde_mpi.store import Floats

BUDGET_LABEL = "Evaluations (% of the budget)"
LARGEST = 1e150  # more would overflow an axis
_NUMBER_GAP = 0.05  # inches
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def plottable(numbers: Floats) -> Floats:
    """Replace with NaN what would overflow an axis."""
    return np.where(np.abs(numbers) < LARGEST, numbers, np.nan)


def budget_axis(axes: Axes, is_small: bool) -> None:
    axes.set_xlim(0, 101)
    axes.set_xticks(range(0, 101, 50 if is_small else 25))


def fit_height(axes: Axes, values: Floats) -> None:
    """Scale the y axis to `values`, logarithmically if all are positive."""
    values = values[np.isfinite(values)]
    if values.size and values.min() > 0:
        log_axis(axes, "y", values.min(), values.max())
        return
    if values.size and (margin := np.ptp(values) / 20):
        axes.set_ylim(values.min() - margin, values.max() + margin)
    linear_axis(axes.yaxis)


def log_axis(axes: Axes, name: str, low: float, high: float) -> None:
    """Give the axis `name`, x or y, a log scale over [low, high]."""
    low, high = max(low, 1e-150), max(high, 1e-150)
    margin = max(high / low, 1.2) ** 0.05
    low, high = low / margin, high * margin
    getattr(axes, f"set_{name}lim")(low, high)
    getattr(axes, f"set_{name}scale")("log")
    axis: Axis = getattr(axes, f"{name}axis")
    axis.set_minor_locator(ticker.NullLocator())
    if high / low > 100:
        first, last = math.ceil(math.log10(low)), math.floor(math.log10(high))
        step = math.ceil((last - first + 1) / (4 if name == "x" else 5))
        ticks = [10.0**power for power in range(first, last + 1) if power % step == 0]
        # Mathtext, the default, is slow and embeds the font again; but a user's font may need it.
        if isinstance(axes.figure, PrintFigure):
            axis.set_major_formatter(_power_of_ten)
            axis.set_tick_params(labelsize=TEXT_POINTS)
    else:
        steps = (1, 3) if high / low > 15 else (1, 2, 5)
        locator = ticker.LogLocator(subs=steps, numticks=9) if high / low > 8 else _round_numbers(5)
        ticks = [tick for tick in locator.tick_values(low, high) if low <= tick <= high]
        axis.set_major_formatter(short_number)
    axis.set_ticks(ticks)


def linear_axis(axis: Axis, n_ticks: int = 4, *, whole: bool = False) -> None:
    axis.set_major_locator(_round_numbers(n_ticks, whole))
    axis.set_major_formatter(short_number)


def thin_numbers(axes: Axes) -> None:
    """Leave out numbers of a linear x axis that would touch, once the axes has its size."""
    low, high = axes.get_xlim()
    ticks = [tick for tick in axes.xaxis.get_majorticklocs() if low <= tick <= high]
    texts = axes.xaxis.get_major_formatter().format_ticks(ticks)
    infinities = [
        tick for tick, text in zip(ticks, texts, strict=True) if text.endswith(("∞", "."))
    ]
    ticks = [tick for tick in ticks if tick not in infinities]
    if axes.get_xscale() != "linear" or len(ticks) < 3:
        return
    points = float(axes.xaxis.get_major_ticks()[0].label1.get_fontsize())
    needed = _NUMBER_GAP + max(text_width(short_number(tick), points) for tick in ticks)
    spacing = axes.bbox.width / axes.figure.dpi * (ticks[1] - ticks[0]) / (high - low)
    if spacing < needed:
        axes.set_xticks(ticks[:: math.ceil(needed / spacing)] + infinities)


def short_number(number: float, _position: float | None = None) -> str:
    if number == 0 or 1e-3 <= abs(number) < 1e5:
        return f"{number:.7g}".replace("-", "−")
    mantissa, exponent = f"{number:.4e}".split("e")
    return f"{mantissa.rstrip('0').rstrip('.')}e{int(exponent)}".replace("-", "−")


def _round_numbers(n_ticks: int, whole: bool = False) -> ticker.Locator:
    return ticker.MaxNLocator(
        n_ticks, steps=[1, 2, 5, 10], integer=whole, min_n_ticks=1 if whole else 2
    )


def _power_of_ten(number: float, _position: float | None = None) -> str:
    return f"10{str(round(math.log10(number))).translate(_SUPERSCRIPTS)}"
