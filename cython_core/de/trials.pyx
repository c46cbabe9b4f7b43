"""A batch of trial points: mutation, crossover, jump and repair, then evaluation."""

cimport cython

import numpy as np

from cython_core._simd import as_rows, zero_rows

from cython_core._simd cimport simd
from cython_core.de.sampling cimport seed_stream


@cython.final
cdef class Trials:
    """Room for `size` trials. By default none jumps, and repair is by the midpoint."""

    def __init__(self, Objective problem, rng, Py_ssize_t size):
        self.problem = problem
        # A stream of its own makes the trials independent of how they are cut into batches.
        seed_stream(&self.stream, rng)
        self.rows = zero_rows(size, problem.dim)
        self.values = np.zeros(size)
        self.taken = np.zeros(size)
        self.recipe_bytes = np.zeros(size * sizeof(rde_recipe), np.uint8)
        self.recipes = <rde_recipe*>&self.recipe_bytes[0]
        self.variation.box = problem.box
        self.variation.confines = True

    cdef int allow_jumps(self, double scale, double share) except -1:
        """`scale` holds for a box 200 wide, as in the CEC suites, and grows with the width."""
        self.jump_scale = as_rows([scale * ((self.problem.upper - self.problem.lower) / 200)])
        self.variation.jump_scale = &self.jump_scale[0, 0]
        self.variation.jump_share = share
        return 0

    cdef int run(self, Py_ssize_t n) except -1 nogil:
        cdef double* taken = &self.taken[0] if self.measures_taken else NULL
        simd.build_trials(&self.stream, &self.variation, self.recipes, n, &self.rows[0, 0], taken)
        return self.problem.evaluate(&self.rows[0, 0], n, &self.values[0])
