"""EBOwithCMAR's first population: a shrinking differential evolution with two mutation rules."""

import math

import numpy as np

from cython_core.es.breeding import Archive, Breeder
from cython_core.es.controls import RATE, SCALE, TAPER, Memory, criss_cross_share
from cython_core.es.members import Members
from cython_core.es.view import Array, View

_FINAL_SIZE = 4
_NOMINAL_ITERATIONS = {10: 2163, 30: 2745, 50: 3022}


def _archive_capacity(size: int) -> int:
    return math.floor(2.6 * size + 0.5)


class Butterflies(Members):
    def __init__(self, view: View, rng: np.random.Generator, points: Array, values: Array) -> None:
        super().__init__(points, values)
        self.view, self.rng = view, rng
        self.initial_size = len(self)
        self.memory, self.breeder = Memory(), Breeder(rng)
        self.archive = Archive(rng, _archive_capacity(len(self)) + len(self), view.dim)
        self.criss_cross_share = 0.5

    def advance(self, iteration: int) -> float:
        """Run one generation, and return the share of its trials that succeeded."""
        view = self.view
        self._shrink()
        amplitude = iteration / _NOMINAL_ITERATIONS.get(view.dim, 3401)
        wave = (iteration, amplitude) if view.progress <= 0.5 else None
        controls = self.memory.draw(self.rng, len(self), wave)
        criss_crosses = self.rng.random(len(self)) < self.criss_cross_share
        mutants = self.breeder.mutants(
            self.points, self.archive.points, controls[SCALE], criss_crosses
        )
        trials = self.breeder.crossed(self.points, mutants, controls[RATE], controls[TAPER])
        values = view.evaluate(trials)

        improved = np.zeros(len(self), bool)
        improved[: len(values)] = values < self.values[: len(values)]
        (winners,) = improved.nonzero()
        self.criss_cross_share = 0.5
        if len(winners):
            old, new = self.values[winners], values[winners]
            self.criss_cross_share = criss_cross_share(criss_crosses, improved, old, new)
            self.memory.learn(controls.take(winners, axis=1), old - new)
            self.archive.add(self.points.take(winners, axis=0), old)
            self.archive.cut(_archive_capacity(len(self)))
            self.points[winners], self.values[winners] = trials.take(winners, axis=0), new
        self.sort()
        return len(winners) / len(values)

    def _shrink(self) -> None:
        planned = self.initial_size + (_FINAL_SIZE - self.initial_size) * self.view.progress
        size = math.floor(planned + 0.5)
        if size < len(self):
            self.points, self.values = self.points[:size], self.values[:size]
            self.archive.cut(_archive_capacity(size))
