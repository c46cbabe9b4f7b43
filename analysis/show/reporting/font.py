"""A small copy of the figures' font. Embedding the whole one costs each PDF a tenth of a second."""

import contextlib
import string
import tempfile
from collections.abc import Iterator
from pathlib import Path

from fontTools import subset
from matplotlib import font_manager

from analysis.show.figures.printing import FONT

_USUAL_CHARACTERS = string.printable + "−⁻⁰¹²³⁴⁵⁶⁷⁸⁹γ…∞"
# Slow to read, and not needed for those characters: the kerning is in another table too.
_UNUSED_TABLES = ["GDEF", "GPOS", "GSUB", "MATH", "FFTM"]


@contextlib.contextmanager
def quick_fonts() -> Iterator[tuple[str, ...]]:
    """Yield font families that look like `FONT`: the copy, then the whole for what that lacks."""
    options = subset.Options(legacy_kern=True, notdef_outline=True)
    options.drop_tables += _UNUSED_TABLES
    subsetter = subset.Subsetter(options)
    subsetter.populate(text=_USUAL_CHARACTERS)
    with tempfile.TemporaryDirectory(prefix="rde-mpi-", ignore_cleanup_errors=True) as folder:
        path = str(Path(folder, "font.ttf"))
        with subset.load_font(font_manager.findfont(FONT), options) as font:
            subsetter.subset(font)
            font.save(path)
        # A new name each time, because matplotlib remembers which file a name led to.
        entry = font_manager.FontEntry(fname=path, name=Path(folder).name, size="scalable")
        font_manager.fontManager.ttflist.append(entry)
        try:
            yield entry.name, FONT
        finally:
            font_manager.fontManager.ttflist.remove(entry)
