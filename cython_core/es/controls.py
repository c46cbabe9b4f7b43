"""EBOwithCMAR's control parameters: how they are drawn, and what successes teach them."""

import math

import numpy as np

from cython_core.es.view import Array, Mask

# The rows of a memory and of a generation's controls: F, R, T and ω.
SCALE, RATE, TAPER, FREQUENCY = range(4)
N_SLOTS = 6


def arcsine_difference(rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
    """Draw the bell-shaped noise, of variance 0.89, that stands in for normal variates."""
    first, second = np.arcsin(rng.random((2, *shape)))
    return math.sqrt(math.pi) * (first - second)


def positive_cauchy(rng: np.random.Generator, centres: Array) -> Array:
    """Draw Cauchy(centre, 0.1) given that it is positive, and cap it at 1."""
    # By inversion: rejection would take for ever from the very negative centres that occur.
    angles = (1 - rng.random(len(centres))) * np.arctan2(0.1, -centres)
    return np.minimum(centres + 0.1 / np.tan(angles), 1)


class Memory:
    """Successful controls. A slot of R or T that holds NaN yields 0; for R that is for good."""

    def __init__(self) -> None:
        self.slots = np.repeat([[0.7], [0.5], [0.1], [0.5]], N_SLOTS, axis=1)
        self._next = 0

    def draw(
        self, rng: np.random.Generator, size: int, wave: tuple[int, float] | None = None
    ) -> Array:
        """Return (4, size) controls. With `wave` = (iteration, amplitude), F ignores its memory."""
        controls = self.slots.take((rng.random(size) * N_SLOTS).astype(int), axis=1)
        noise = arcsine_difference(rng, (2, size))
        controls[RATE] = np.minimum(np.fmax(controls[RATE] + 0.1 * noise[0], 0), 1)
        controls[TAPER] = np.minimum(np.fmax(controls[TAPER] + 0.05 * noise[1], 0), 0.5)
        controls[FREQUENCY] = positive_cauchy(rng, controls[FREQUENCY])
        if wave is None:
            controls[SCALE] = positive_cauchy(rng, controls[SCALE])
        elif rng.random() < 0.5:
            controls[SCALE] = 0.5
        else:
            iteration, amplitude = wave
            # A tangent, unclipped, where the related LSHADE-EpSin has a sine.
            tangents = np.tan(2 * math.pi * iteration * controls[FREQUENCY])
            controls[SCALE] = 0.5 + 0.5 * amplitude * tangents
        return controls

    def learn(self, controls: Array, gains: Array) -> None:
        """Store the Lehmer means of the successful controls, weighted by their gains."""
        largest = gains.max()
        weights = gains / largest if largest < math.inf else np.isinf(gains).astype(float)
        means = ((controls * controls) @ weights / (controls @ weights)).tolist()
        here, ahead = self._next, (self._next + 1) % N_SLOTS
        if math.isfinite(means[SCALE]):
            self.slots[SCALE, here] = means[SCALE]
        is_open = not math.isnan(self.slots[RATE, here])
        if is_open and (math.isfinite(means[RATE]) or not controls[RATE].any()):
            self.slots[RATE, here] = means[RATE]
        # The original moves its pointer between the two pairs.
        self.slots[TAPER, ahead] = means[TAPER]
        if math.isfinite(means[FREQUENCY]):
            self.slots[FREQUENCY, ahead] = means[FREQUENCY]
        self._next = ahead


def criss_cross_share(criss_crosses: Mask, improved: Mask, old: Array, new: Array) -> float:
    """Return the next chance of the criss-cross rule, from each rule's mean relative gain.

    `old` and `new` are the values of the improved members.
    """
    # For positive values this is gain / old; for any others it stays within (0, 1].
    gains = np.fmin((old - new) / np.maximum(abs(old), abs(new)), 1)
    other, own = np.bincount(criss_crosses[improved], gains, minlength=2).tolist()
    if not (own > 0 and other > 0):
        return 0.5
    n_own = int(np.count_nonzero(criss_crosses))
    own, other = own / n_own, other / (len(criss_crosses) - n_own)
    return min(0.9, max(0.1, own / (own + other)))
