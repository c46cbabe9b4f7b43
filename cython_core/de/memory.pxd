from cython_core.de.sampling cimport Random


# Sums over a generation's successes, of a parameter y weighted by the gain w.
cdef struct Evidence:
    double first  # of w y
    double second  # of w y^2
    double largest  # y


cdef class Memory:
    cdef Py_ssize_t n_cells, position
    # M_F and M_CR. One cell more than n_cells holds the fixed pair (0.9, 0.9).
    cdef double[::1] scales, rates
    cdef Py_ssize_t first_choice, n_choices  # the cells that trials draw from

    cdef Py_ssize_t n_successes
    cdef double total_gain
    cdef Evidence scale_evidence, rate_evidence

    cdef void observe(self, double scale, double rate, double gain) noexcept nogil
    # Ends a generation.
    cdef void learn(self) noexcept nogil
    # The rule that tells the algorithms apart.
    cdef void update(self, double* scale, double* rate) noexcept nogil
    cdef double lehmer(self, const Evidence* evidence, double floor, double default) noexcept nogil


cdef inline Py_ssize_t pick_cell(Memory memory, Random random) noexcept nogil:
    return memory.first_choice + random.below(memory.n_choices)
