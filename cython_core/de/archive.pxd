from cython_core.de.sampling cimport Random
from cython_core.population cimport Population


cdef class Archive(Population):
    cdef Random random
    cdef Py_ssize_t capacity

    cdef void add(self, const double* row, double value) noexcept nogil
    # At most n_slots. Leaves the ranking current.
    cdef void set_capacity(self, Py_ssize_t capacity) noexcept nogil
