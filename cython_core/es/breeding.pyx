"""The per-member loops of EBOwithCMAR's first population, where NumPy's calls cost most."""

from libc.math cimport exp
from libc.string cimport memcmp, memcpy

import numpy as np

from cython_core.es import view

from cython_core.de.sampling cimport NO_SLOT, Random


cdef class Archive:
    """Distinct defeated parents. Any excess over the capacity is dropped at random."""

    cdef Random random
    cdef double[:, ::1] rows
    cdef double[::1] values
    cdef readonly Py_ssize_t size

    def __init__(self, rng, Py_ssize_t n_rows, Py_ssize_t dim):
        self.random = Random(rng)
        self.rows, self.values = np.empty((n_rows, dim)), np.empty(n_rows)

    @property
    def points(self):
        return np.asarray(self.rows)[: self.size]

    def add(self, const double[:, ::1] points, const double[::1] values):
        cdef Py_ssize_t i, n = points.shape[0]
        if points.shape[1] != self.rows.shape[1] or values.shape[0] != n:
            raise ValueError("need points of the archive's dimension, and a value for each")
        if self.size + n > self.rows.shape[0]:
            raise ValueError(f"no room for {n} more points; cut the archive first")
        for i in range(n):
            if not self.holds(&points[i, 0], values[i]):
                self.put(self.size, &points[i, 0], values[i])
                self.size += 1

    def cut(self, size_t capacity):
        cdef Py_ssize_t slot
        while <size_t>self.size > capacity:
            slot = self.random.below(self.size)
            self.size -= 1
            if slot != self.size:
                self.put(slot, &self.rows[self.size, 0], self.values[self.size])

    cdef void put(self, Py_ssize_t slot, const double* row, double value) noexcept:
        memcpy(&self.rows[slot, 0], row, self.rows.shape[1] * sizeof(double))
        self.values[slot] = value

    cdef bint holds(self, const double* row, double value) noexcept:
        cdef Py_ssize_t slot, n_bytes = self.rows.shape[1] * sizeof(double)
        for slot in range(self.size):
            if self.values[slot] == value and memcmp(&self.rows[slot, 0], row, n_bytes) == 0:
                return True
        return False


cdef class Breeder:
    """Mutates and crosses a population that is sorted best first."""

    cdef Random random

    def __init__(self, rng):
        self.random = Random(rng)

    def mutants(
        self,
        const double[:, ::1] points,
        const double[:, ::1] archive,
        const double[::1] scales,
        const unsigned char[::1] criss_crosses,
    ):
        """Return x + F (a - x + b - d) where `criss_crosses`, else x + F (guide - x + a - b).

        A coordinate outside the box moves halfway from x to the bound.
        """
        cdef Py_ssize_t i, j, a, b, d, n = points.shape[0], dim = points.shape[1]
        if n < 4 or archive.shape[1] != dim or not scales.shape[0] == criss_crosses.shape[0] == n:
            raise ValueError("need four or more points, and a scale and a rule for each")
        result = np.empty((n, dim))
        cdef double[:, ::1] mutants = result
        cdef const double* x
        cdef const double* target
        cdef const double* plus
        cdef const double* minus
        cdef double v, bound = view.BOUND
        for i in range(n):
            a = self.random.below_except(n, i, NO_SLOT)
            d = self.random.below_except(n + archive.shape[0], i, a)
            b = d
            while b == d:
                b = self.random.below_except(n, i, a)
            x = &points[i, 0]
            if criss_crosses[i]:
                target, plus = &points[a, 0], &points[b, 0]
                minus = &points[d, 0] if d < n else &archive[d - n, 0]
            else:
                target, plus, minus = &points[self.guide(n, dim), 0], &points[a, 0], &points[b, 0]
            for j in range(dim):
                v = x[j] + scales[i] * (target[j] - x[j] + plus[j] - minus[j])
                if not -bound <= v <= bound:
                    v = 0.5 * (x[j] + (bound if v > 0 else -bound))
                mutants[i, j] = v
        return result

    cpdef Py_ssize_t guide(self, Py_ssize_t size, Py_ssize_t dim) noexcept:
        """Draw the best of `dim` distinct members, or in a small population one of the top 10%."""
        cdef Py_ssize_t rank = 0
        if size < 2 * dim:
            return self.random.below(max(2, (size + 5) // 10))
        # Given that no better member was drawn, this one is with chance dim / (size - rank).
        while self.random.uniform() * (size - rank) >= dim > 0:
            rank += 1
        return rank

    def crossed(
        self,
        const double[:, ::1] points,
        const double[:, ::1] mutants,
        const double[::1] rates,
        const double[::1] tapers,
    ):
        """Return trials that take each coordinate from the mutant with chance R exp(-T k / D).

        k is the cyclic distance from a random cut. One more random coordinate is always taken.
        """
        cdef Py_ssize_t i, j, left, right, n = points.shape[0], dim = points.shape[1]
        if mutants.shape[1] != dim or not mutants.shape[0] == len(rates) == len(tapers) == n:
            raise ValueError("need a mutant, a rate and a taper for each point")
        result = np.empty((n, dim))
        cdef double[:, ::1] trials = result
        cdef const double* sources[2]  # indexed, because a branch on chance mispredicts
        cdef double rate, decay
        for i in range(n):
            sources[0], sources[1] = &points[i, 0], &mutants[i, 0]
            rate, decay = rates[i], exp(-tapers[i] / dim)
            left = right = self.random.below(dim)
            for _ in range((dim + 1) // 2):
                left = left - 1 if left else dim - 1
                trials[i, left] = sources[self.random.chance(rate)][left]
                trials[i, right] = sources[self.random.chance(rate)][right]
                right = right + 1 if right < dim - 1 else 0
                rate *= decay
            j = self.random.below(dim)
            trials[i, j] = mutants[i, j]
        return result
