"""Goes down a crease in sweeps of trades, for as long as that pays."""

import math

from cython_core.split.grouping import Variables
from cython_core.split.searches import Found, Searches

_MOST_MISSES = 3  # variables in a row that lie on no crease
_WINDOW = 8  # sweeps over which progress is judged
_LEAST_GAIN = 1e-4  # in a window, as a share of all that the trades have gained


def trade(
    searches: Searches, found: Found, variables: Variables, budget: float, rival: float
) -> Found:
    """Return the lowest point reached from `found`. Where that is on no crease, it costs little."""
    last_remaining = max(0, searches.remaining - budget)
    values, n_misses = [found.value], 0
    # A straight floor is cheap to scan, and a bent one is not. Whichever way gained more goes next.
    gains = {"straight": math.inf, "bent": math.inf}
    while n_misses < _MOST_MISSES and searches.remaining > last_remaining:
        floor, lines = searches.find_trades(found.point, variables)
        found = found.or_lower(floor)
        if lines is None:
            n_misses += 1
            continue
        way = max(gains, key=gains.__getitem__)
        if way == "straight":
            passes = [(1, 12), (0.1 / 8 ** (len(values) % 3), 4)]
            swept = searches.scan(found.point, variables, lines, passes)
        else:
            swept = searches.slide(found.point, variables, lines)
        gain, found = max(0, found.value - swept.value), found.or_lower(swept)
        earlier = gains.pop(way)  # to the end, so that ties take turns
        gains[way] = gain if earlier == math.inf else (earlier + gain) / 2
        values.append(found.value)
        n_misses = 0
        if _has_stalled(values, rival):
            break
    return found


def _has_stalled(values: list[float], rival: float) -> bool:
    if len(values) <= _WINDOW:
        return False
    gain = values[-_WINDOW - 1] - values[-1]
    return not gain > max(_LEAST_GAIN * (values[0] - values[-1]), (values[-1] - rival) / 3)
