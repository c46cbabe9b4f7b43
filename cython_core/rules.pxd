from cython_core.decoding cimport Decoding
from cython_core.function cimport Function
from cython_core.model cimport Model


cdef class Rules(Function):
    cdef readonly Decoding decoding
    cdef readonly double sign  # -1 for a problem that is maximized
    cdef readonly double tolerance  # of equalities
    cdef readonly bint is_constrained
    cdef readonly double violation  # of the best design

    cdef Model model
    cdef const double[::1] lower, upper
    # Of the last batch:
    cdef double[:, ::1] designs
    cdef double[::1] violations
    cdef const double* rows
    # Of the best design:
    cdef double cost  # its f times the sign
    cdef double[::1] best_design, best_row
    cdef Py_ssize_t n_best_inequalities

    cdef double violation_of(self, const double* design, const double* row) noexcept nogil
    # Whether point i of the last batch is the new best, which it then keeps.
    cdef bint keeps(self, Py_ssize_t i) except -1 nogil
    # The user's value behind a number that an optimizer saw; NaN if that is of an infeasible point.
    cdef double value_behind(self, double number) noexcept nogil
    cdef object last_batch(self, Py_ssize_t n)
