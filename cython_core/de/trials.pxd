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


# The order of three values a, b, c by the bits (b < a, c < a, c < b). Rows 2 and 5 cannot occur.
cdef extern from *:
    """
    static const unsigned char rde_sorted[8][3] = {
        {0, 1, 2}, {0, 2, 1}, {0, 1, 2}, {2, 0, 1}, {1, 0, 2}, {0, 1, 2}, {1, 2, 0}, {2, 1, 0}};
    """
    const unsigned char SORTED "rde_sorted"[8][3]


# With `ordered`, the best of the three guides, and the worst is subtracted (RDE's Eq. 5).
cdef inline void set_donors(
    rde_recipe* recipe, Donor guide, Donor added, Donor subtracted, bint ordered
) noexcept nogil:
    cdef int added_leads = ordered & (added.value < guide.value)
    cdef int subtracted_leads = ordered & (subtracted.value < guide.value)
    cdef int is_reversed = ordered & (subtracted.value < added.value)
    # A table, since branches on these comparisons would mispredict.
    cdef const unsigned char* order = SORTED[4 * added_leads + 2 * subtracted_leads + is_reversed]
    cdef const double* rows[3]
    cdef int k
    rows[0], rows[1], rows[2] = guide.row, added.row, subtracted.row
    for k in range(3):
        recipe.donor[k] = rows[order[k]]


# Ties win, except between infinite values.
cdef inline bint wins(double trial, double parent) noexcept nogil:
    return (trial <= parent) & (trial < INFINITY)


# Zero where either value is infinite, and capped so that sums stay finite.
cdef inline double gain_over(double parent, double trial) noexcept nogil:
    cdef double gain = parent - trial
    return lesser(gain, 1e290) if gain < INFINITY else 0
