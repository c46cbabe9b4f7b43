"""Type and lines at their size on paper, and figures that save themselves as publishers ask."""

import functools
import io
import re
from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.textpath import text_to_path

from rde_mpi.console import printable
from rde_mpi.errors import InputError
from rde_mpi.store import publishing

WIDTHS = {"column": 3.5, "page": 7.0}  # inches
FONT = "DejaVu Sans"
TEXT_POINTS, SMALL_POINTS = 8, 7
_INCHES = {"in": 1, "cm": 1 / 2.54, "mm": 1 / 25.4, "pt": 1 / 72.27}
_SAVING: Any = {
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.hashsalt": "rde-mpi",  # the same figure gives the same file
    "savefig.dpi": 300,
    "savefig.bbox": "standard",  # cropping would change the width
}


class PrintFigure(Figure):
    """A `Figure` that embeds TrueType fonts, saves at 300 dpi, and shows in a notebook."""

    def savefig(self, *args: Any, **options: Any) -> None:
        with matplotlib.rc_context(_SAVING):
            super().savefig(*args, **options)

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=150)
        return image.getvalue()


def save(figure: Figure, path: Path, **options: Any) -> None:
    """Write any figure as `PrintFigure` does, in the format of the path's suffix and undated."""
    kind = path.suffix[1:].lower()
    metadata = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}.get(kind)
    path.parent.mkdir(parents=True, exist_ok=True)
    with matplotlib.rc_context(_SAVING), publishing(path) as partial:
        figure.savefig(partial, format=kind, metadata=metadata, **options)


def house_style(fonts: Sequence[str]) -> AbstractContextManager[None]:
    settings = {
        "font.family": list(fonts),
        "font.size": TEXT_POINTS,
        "axes.titlesize": TEXT_POINTS,
        "axes.titlelocation": "left",
        "axes.titley": 1.0,
        "axes.titlepad": 3,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.linewidth": 0.6,
        "axes.edgecolor": "#555555",
        "axes.grid": True,
        "axes.axisbelow": True,
        "axes.formatter.useoffset": False,
        "grid.color": "#e4e4e4",
        "grid.linewidth": 0.4,
        "lines.linewidth": 1.0,
        "legend.frameon": False,
    }
    for tick in ("xtick", "ytick"):
        settings[f"{tick}.labelsize"] = SMALL_POINTS
        settings |= {f"{tick}.major.size": 2, f"{tick}.major.pad": 2, f"{tick}.major.width": 0.6}
    return matplotlib.style.context(["default", settings])


def inches(length: str | float, option: str) -> float:
    """Read `column`, `page`, a number of inches, or a length like `8.5cm`."""
    match = re.fullmatch(r"([0-9]*\.?[0-9]+) ?(in|cm|mm|pt)?", str(length))
    value = float(match[1]) * _INCHES[match[2] or "in"] if match else WIDTHS.get(str(length), 0)
    if not 1.5 <= value <= 40:
        raise InputError(
            f"{option} {length} is not a length from 1.5 to 40 inches; "
            "write column, page, or a length like 3.3in or 8.5cm"
        )
    return value


@functools.lru_cache(maxsize=4096)
def text_width(text: str, points: float = SMALL_POINTS) -> float:
    """Return the inches that plain text takes."""
    font = font_manager.FontProperties(family=[FONT], size=points)
    return text_to_path.get_text_width_height_descent(text, font, ismath=False)[0] / 72


def drawable(text: str, room: float) -> str:
    """Spell out the characters that the font lacks, and shorten a name to `room` inches."""
    font = font_manager.get_font(font_manager.findfont(FONT))
    name = shown = "".join(
        c if font.get_char_index(ord(c)) else f"[U+{ord(c):04X}]" for c in printable(text)
    )
    # The labels of a sweep differ only in their values, so the parameters' names give way first.
    for kept in (4, 1):
        if text_width(shown) > room:
            shown = re.sub(rf"(?<=[:,])(\w{{{kept}}})\w{{2,}}=", r"\1.=", name)
    name, half = shown, min(len(shown) // 2, 60)
    while half > 2 and text_width(shown) > room:
        half -= 1
        shown = f"{name[:half]}…{name[-half:]}"
    return shown
