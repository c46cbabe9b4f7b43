"""Curves of several algorithms in one panel."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from analysis.show.figures.infinite import overflowed
from analysis.show.figures.looks import Look
from rde_mpi.store import Floats

_MAX_BANDS = 4  # more would hide the curves, and each other


def has_bands(n_algorithms: int, wish: bool | None = None) -> bool:
    return n_algorithms <= _MAX_BANDS if wish is None else wish


def quartiles(samples: Floats, *, whole: bool = False) -> Floats:
    """Return the three quartiles of each column, without NaN; if `whole`, values that occur.

    One that lies next to an infinite value is infinite, as the median in a table is.
    """
    # np.nanpercentile loops over the columns in Python, which is slow over so many panels.
    ordered = overflowed(np.sort(samples, axis=0))
    last = np.maximum((~np.isnan(samples)).sum(axis=0) - 1, 0)
    places = np.outer([0.25, 0.5, 0.75], last)
    below, above = (
        np.take_along_axis(ordered, rounded(places).astype(int), axis=0)
        for rounded in (np.floor, np.ceil)
    )
    if whole:
        return below
    with np.errstate(invalid="ignore"):
        between = below + places % 1 * (above - below)
    return np.select([above == np.inf, below == -np.inf], [above, below], between)


def draw_curves(
    axes: Axes,
    curves: Sequence[tuple[Look, Floats, Floats]],
    *,
    is_small: bool,
    bands: bool,
    step: str | None = None,
) -> None:
    """Draw each (look, x, quartiles), the first on top. `step` is matplotlib's "pre" or "post"."""
    n_markers = 2 if is_small and len(curves) > 3 else 4
    for i, (look, x, (low, median, high)) in enumerate(curves):
        if bands:
            shade: dict[str, Any] = {"color": look.colour, "alpha": 0.16, "step": step}
            axes.fill_between(x, low, high, linewidth=0, **shade)
        # Staggered, so that curves which coincide still show their markers.
        shares = (np.arange(n_markers) + (i + 0.7) / len(curves)) / n_markers
        known = np.flatnonzero(~np.isnan(median))
        marked = known if len(known) < 4 else known[(shares * len(known)).astype(int)]
        axes.plot(
            x,
            median,
            label=look.name,
            markevery=marked.tolist(),
            drawstyle=f"steps-{step}" if step else "default",
            zorder=3 + 1 / (i + 1),
            **look.line,
        )
