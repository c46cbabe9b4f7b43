"""How each algorithm is drawn. Colour, dashes and marker all differ, so that grey print reads."""

import itertools
import zlib
from collections.abc import Iterable
from typing import Any, NamedTuple

from analysis.load.study import Study
from rde_mpi.console import natural_key

# Okabe and Ito's palette for colour-blind readers, less its faint yellow, and three of Tol's.
_COLOURS = (
    *("#0072B2", "#D55E00", "#009E73", "#222222", "#CC79A7"),
    *("#E69F00", "#56B4E9", "#882255", "#999933", "#332288"),
)
_DASHES = (
    *((), (4, 1.5), (1, 1.2), (5, 1.2, 1, 1.2), (8, 2)),
    *((2, 1.2), (4, 1.2, 1, 1.2, 1, 1.2), (1, 2.4), (7, 1.2, 2.5, 1.2), (3, 3)),
)
_MARKERS = "os^DvPX<>*"
_N_STYLES = len(_COLOURS)
# These have a style of their own. Any other label draws one by its spelling.
_USUAL = ("rde", "lshade", "jso", "lsrtde", "rde-2024", "lshade-rsp", "ilshade-rsp", "rdex")


class Look(NamedTuple):
    name: str
    slot: int

    @property
    def colour(self) -> str:
        return _COLOURS[self.slot % _N_STYLES]

    @property
    def dots(self) -> dict[str, Any]:
        # Each round of the colours pairs them with other markers and dashes.
        marker = _MARKERS[(self.slot + self.slot // _N_STYLES) % _N_STYLES]
        return {
            "color": self.colour,
            "marker": marker,
            "markersize": {"*": 5.5, "D": 3, "s": 3.3}.get(marker, 4),
            "markeredgewidth": 0.7,
            "markerfacecolor": "white" if self.slot % 2 else self.colour,
            "linestyle": "none",
        }

    @property
    def line(self) -> dict[str, Any]:
        dashes = _DASHES[(self.slot + 3 * (self.slot // _N_STYLES)) % _N_STYLES]
        return self.dots | {"linestyle": (0, dashes) if dashes else "-"}


def looks_for(study: Study) -> dict[str, Look]:
    """Style by stored label, so that neither a filter, nor the order, nor a new name changes it."""
    slots = slots_for(study.stored_labels)
    return {
        s.algorithm: Look(s.algorithm, slots[s.series.algorithm]) for s in study.samples.values()
    }


def slots_for(labels: Iterable[str]) -> dict[str, int]:
    """Give each label the slot that it prefers or, if that is taken, the next free one."""
    slots: dict[str, int] = {}
    for label in sorted(labels, key=lambda label: (label not in _USUAL, natural_key(label))):
        spelling = zlib.crc32(label.encode(errors="backslashreplace"))
        wish = _USUAL.index(label) if label in _USUAL else spelling
        candidates = (
            lap + (wish + step) % _N_STYLES
            for lap in itertools.count(0, _N_STYLES)
            for step in range(_N_STYLES)
        )
        slots[label] = next(slot for slot in candidates if slot not in slots.values())
    return slots
