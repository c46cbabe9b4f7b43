cdef class Decoding:
    cdef readonly object lower, upper  # of the box that is searched

    cdef Py_ssize_t dim, n_discrete
    # For each discrete variable:
    cdef const Py_ssize_t[::1] coordinates
    cdef const double[::1] starts, shares_per_unit, lasts
    cdef const Py_ssize_t[::1] offsets  # of its choices in the table; -1 for whole numbers
    cdef const double[::1] table

    cdef void decode(self, const double* point, double* design) noexcept nogil
