"""A figure of the report: saved as PDF and PNG, and embedded so that it reads on any screen."""

import base64
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from matplotlib.transforms import Bbox

from analysis.show.figures.legend import legend_entries
from analysis.show.figures.printing import save
from analysis.show.figures.sheet import Sheet
from analysis.show.tables.html import escape

_DPI = 220
_QUICK_PNG = {"compress_type": zlib.Z_RLE}  # twice as fast as the default, and little larger
_MAX_PINNED = 8  # entries of a legend that stays in view while its panels scroll by


class Picture(NamedTuple):
    name: str
    draw: Callable[[Sheet], None]
    caption: str

    def html(self, folder: Path, fonts: tuple[str, ...], number: int) -> str:
        sheet, png = Sheet(is_tiled=True, fonts=fonts), folder / f"{self.name}.png"
        self.draw(sheet)
        save(sheet.figure, folder / f"{self.name}.pdf")
        sheet.figure.set_dpi(_DPI)
        save(sheet.figure, png, dpi=_DPI, pil_kwargs=_QUICK_PNG)
        source = f"data:image/png;base64,{base64.b64encode(png.read_bytes()).decode()}"
        if len(sheet.cells) > 1:
            image = _tiles(sheet, source, f"f{number}")
        else:
            image = f'<img alt="{escape(self.name)}" style="--inches:{sheet.width}" src="{source}">'
        return (
            f"<figure>{image}<figcaption>{escape(self.caption)} "
            f"<code>figures/{escape(self.name)}.pdf</code></figcaption></figure>"
        )


def _tiles(sheet: Sheet, source: str, anchor: str) -> str:
    """Embed the image once, and show each panel through a window of its own.

    The browser wraps these as it does words, where the whole would shrink past reading.
    """
    width, height = (side / _DPI for side in sheet.figure.canvas.get_width_height())
    frame = sheet.frame

    def window(box: Bbox, name: str) -> str:
        view = " ".join(f"{x:.4f}" for x in (box.x0, height - box.y1, box.width, box.height))
        return (
            f'<svg role="img" aria-label="{escape(name)}" style="--inches:{box.width:.3f}" '
            f'viewBox="{view}"><use href="#{anchor}"/></svg>'
        )

    key = "".join(map(window, legend_entries(sheet.figure), (look.name for look in frame.legend)))
    axes = f"{frame.ylabel} ↑ · {frame.xlabel} →" if frame.ylabel else f"{frame.xlabel} →"
    key_class = "key short" if len(frame.legend) <= _MAX_PINNED else "key"
    return (
        f'<svg width="0" height="0" style="position:absolute"><defs><image id="{anchor}" '
        f'width="{width:.4f}" height="{height:.4f}" href="{source}"/></defs></svg>'
        f'<p class="axes">{escape(axes)}</p>'
        f'<div class="{key_class}">{key}</div>'
        f'<div class="tiles" style="--inches:{sheet.cells[0].width:.3f}">'
        f"{''.join(map(window, sheet.cells, frame.titles))}</div>"
    )
