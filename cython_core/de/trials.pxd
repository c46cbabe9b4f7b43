cimport cython
from libc.math cimport INFINITY

from cython_core._simd cimport rde_recipe, rde_stream, rde_variation
from cython_core.de.sampling cimport lesser
from cython_core.objective cimport Objective
from cython_core.population cimport Population


cdef struct Donor:
    const double* row
    double value


@cython.final
cdef class Trials:
    cdef Objective problem
    cdef rde_stream stream
    cdef rde_variation variation
    cdef rde_recipe* recipes
    cdef double[:, ::1] rows
    cdef double[::1] values
    cdef double[::1] taken  # the share of coordinates from the mutant, if measures_taken
    cdef bint measures_taken
    cdef const double[:, ::1] jump_scale  # owns the row of variation
    cdef unsigned char[::1] recipe_bytes  # owns recipes

    cdef int allow_jumps(self, double scale, double share) except -1
    # Builds and evaluates the trials of the first n recipes.
    cdef int run(self, Py_ssize_t n) except -1 nogil


cdef inline Donor donor(Population population, Py_ssize_t slot) noexcept nogil:
    return Donor(population.rows[slot], population.values[slot])


# With `ordered`, the best of the three guides, and the worst is subtracted (RDE's Eq. 5).
cdef inline void set_donors(
    rde_recipe* recipe, Donor guide, Donor added, Donor subtracted, bint ordered
) noexcept nogil:
    # Counts the donors ahead of each, since branches on these comparisons would mispredict.
    cdef int swaps_first = ordered & (added.value < guide.value)
    cdef int swaps_ends = ordered & (subtracted.value < guide.value)
    cdef int swaps_last = ordered & (subtracted.value < added.value)
    recipe.donor[swaps_first + swaps_ends] = guide.row
    recipe.donor[1 - swaps_first + swaps_last] = added.row
    recipe.donor[2 - swaps_ends - swaps_last] = subtracted.row


# Ties win, except between infinite values.
cdef inline bint wins(double trial, double parent) noexcept nogil:
    return (trial <= parent) & (trial < INFINITY)


# Zero where either value is infinite, and capped so that sums stay finite.
cdef inline double gain_over(double parent, double trial) noexcept nogil:
    cdef double gain = parent - trial
    return lesser(gain, 1e290) if gain < INFINITY else 0
