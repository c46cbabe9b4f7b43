"""Where a figure is drawn: on panels laid out for a printed width, or on the user's own axes."""

import contextlib
import functools
import math
import pickle
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D, Bbox

from analysis.show.figures.legend import add_legend, add_legend_on_top
from analysis.show.figures.looks import Look
from analysis.show.figures.printing import (
    FONT,
    SMALL_POINTS,
    WIDTHS,
    PrintFigure,
    drawable,
    house_style,
    text_width,
)
from rde_mpi.console import count
from rde_mpi.errors import InputError

# All lengths are in inches.
NARROWEST_PANEL = 1.35  # with its numbers
_BESIDE_TITLE, _WIDEST_FOR_TITLE = 0.6, 2.2
_TITLE, _NUMBERS, _LABEL, _RIGHT = 0.21, 0.19, 0.17, 0.12


class Frame(NamedTuple):
    """What surrounds a figure's panels."""

    titles: Sequence[str]
    xlabel: str = ""
    ylabel: str = ""
    legend: Sequence[Look] = ()
    dots: bool = False  # the legend shows markers without lines
    height: float | None = None  # of a panel
    aspect: float = 0.68  # or else its height over its width
    columns: int | None = None  # at most
    is_strip: bool = False  # the panels go in one row if they fit
    is_bare: bool = False  # there are no numbers below a panel
    names_once: bool = False  # only the first column has labels on its y axis


@dataclass
class Sheet:
    """Takes one figure. Afterwards it has the `figure`, and the places of its parts."""

    wished_width: float | None = None  # by default a column for one panel, and a page for more
    height: float | None = None
    axes: Sequence[Axes] = ()  # the user's
    is_tiled: bool = False  # the report shows each panel by itself, so each must read alone
    fonts: tuple[str, ...] = (FONT,)
    figure: Figure = field(init=False)
    frame: Frame = field(init=False)
    cells: list[Bbox] = field(init=False, default_factory=list)

    def width_for(self, n_panels: int) -> float:
        return self.wished_width or WIDTHS["column" if n_panels == 1 else "page"]

    @property
    def width(self) -> float:
        return self.width_for(len(self.frame.titles))

    @property
    def columns(self) -> int:
        n_panels = len(self.frame.titles)
        shapely = n_panels if self.frame.is_strip else math.ceil(math.sqrt(1.4 * n_panels))
        # A problem's name needs more room than a function's number.
        titled = max(map(text_width, self.frame.titles)) + _BESIDE_TITLE
        narrowest = min(max(NARROWEST_PANEL, titled), _WIDEST_FOR_TITLE)
        most = min(self.frame.columns or int(self.width / narrowest), shapely)
        return math.ceil(n_panels / math.ceil(n_panels / max(1, most)))

    @property
    def has_small_panels(self) -> bool:
        return self.width / self.columns < 2

    @contextlib.contextmanager
    def panels(self, frame: Frame) -> Iterator[Sequence[Axes]]:
        """Yield a panel for each title; label them and lay them out when they are drawn."""
        self.frame = frame
        if self.axes:
            yield from self._on_own_axes(frame)
            return
        with house_style(self.fonts):
            shape = len(frame.titles), self.has_small_panels
            if self.is_tiled:
                self.figure = pickle.loads(_template(*shape, self.fonts))
            else:
                self.figure = _blank(*shape)
            panels = self.figure.axes
            yield panels
            self._lay_out(frame, panels)

    def _on_own_axes(self, frame: Frame) -> Iterator[Sequence[Axes]]:
        if len(self.axes) < len(frame.titles):
            raise InputError(
                f"this figure has {count(len(frame.titles), 'panel')} and ax has room for "
                f"{len(self.axes)}; give as many axes, or narrow it, as with functions=10"
            )
        panels = self.axes[: len(frame.titles)]
        self.figure = panels[0].figure.figure  # type: ignore[assignment]  # past any subfigure
        yield panels
        for axes, title in zip(panels, frame.titles, strict=True):
            axes.set_title(drawable(title, self.width), parse_math=False)
            self._label(axes)
        if frame.legend:
            add_legend(panels[0], frame.legend, frame.dots, self.width)

    def _lay_out(self, frame: Frame, panels: Sequence[Axes]) -> None:
        """Place all by arithmetic: matplotlib's layout engines would double the time to draw."""
        figure, width = self.figure, self.width
        columns = self.columns
        rows = math.ceil(len(panels) / columns)
        left = _LABEL if frame.ylabel else 0
        gutter = max(_RIGHT + 0.04, *map(_room_for_numbers, panels))
        if frame.names_once:
            left, gutter = left + gutter - _RIGHT, _RIGHT
        cell_width = (width - left) / columns
        inner_width = max(cell_width - gutter - _RIGHT, 0.2)
        numbers = 0.03 if frame.is_bare else _NUMBERS
        title = _TITLE if any(frame.titles) else 0.06
        top = add_legend_on_top(figure, frame.legend, frame.dots, width) if frame.legend else 0
        bottom = _LABEL if frame.xlabel else 0
        inner_height = frame.height or frame.aspect * inner_width
        if not frame.height and frame.aspect < 1:
            inner_height = min(max(inner_height, 0.85), 2.8)
        if self.height:
            inner_height = (self.height - top - bottom) / rows - title - numbers
            if inner_height < 0.3:
                raise InputError(f"--height leaves no room for {count(rows, 'row')}; raise it")
        cell_height = title + inner_height + numbers
        height = top + rows * cell_height + bottom
        figure.set_size_inches(width, height)
        for i, (axes, text) in enumerate(zip(panels, frame.titles, strict=True)):
            row, column = divmod(i, columns)
            x, y = left + column * cell_width, height - top - (row + 1) * cell_height
            self.cells.append(Bbox.from_bounds(x, y, cell_width, cell_height))
            place = (x + gutter, y + numbers, inner_width, inner_height)
            axes.set_position(Bbox.from_bounds(*place).transformed(_shrink(width, height)))
            axes.set_title(drawable(text, 0.87 * (inner_width + _RIGHT)), parse_math=False)
            if frame.names_once and column:
                axes.tick_params(labelleft=False)
            # Left to itself, an axis measures all its numbers to place even an empty label.
            axes.xaxis.set_label_coords(0.5, -(_NUMBERS - 0.02) / inner_height)
            axes.yaxis.set_label_coords(-(gutter + 0.02) / inner_width, 0.5)
        if len(panels) == 1:
            self._label(panels[0])
            return
        across = (width + left + gutter - _RIGHT) / 2 / width
        style: dict[str, Any] = {"size": "medium", "parse_math": False}
        figure.supxlabel(drawable(frame.xlabel, width), x=across, y=0.04 / height, **style)
        middle = (height + bottom - top) / 2 / height
        figure.supylabel(drawable(frame.ylabel, width), x=0.02 / width, y=middle, **style)

    def _label(self, axes: Axes) -> None:
        axes.set_xlabel(drawable(self.frame.xlabel, self.width), parse_math=False)
        axes.set_ylabel(drawable(self.frame.ylabel, self.width), parse_math=False)


def _blank(n_panels: int, are_small: bool) -> Figure:
    figure = PrintFigure()
    for _ in range(n_panels):
        axes = figure.add_axes((0, 0, 1, 1))
        if are_small:
            axes.tick_params(left=False, bottom=False, length=0)  # the grid is enough
    return figure


@functools.lru_cache(maxsize=8)
def _template(n_panels: int, are_small: bool, _fonts: tuple[str, ...]) -> bytes:
    """A report has many figures of one shape, and copying panels is quicker than making them."""
    return pickle.dumps(_blank(n_panels, are_small))


def _shrink(width: float, height: float) -> Affine2D:
    return Affine2D().scale(1 / width, 1 / height)


def _room_for_numbers(axes: Axes) -> float:
    low, high = sorted(axes.get_ylim())
    ticks = axes.yaxis.get_majorticklocs()
    labels = axes.yaxis.get_major_formatter().format_ticks(list(ticks))
    shown = [label for tick, label in zip(ticks, labels, strict=True) if low <= tick <= high]
    points = axes.yaxis.get_tick_params().get("labelsize", SMALL_POINTS)
    return 0.09 + max((text_width(label, points) for label in shown), default=0)
