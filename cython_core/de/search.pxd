from cython_core.de.memory cimport Memory
from cython_core.de.sampling cimport Random
from cython_core.de.trials cimport Trials
from cython_core.objective cimport Objective
from cython_core.population cimport Population


cdef class Search:
    cdef Objective problem
    cdef Random random
    cdef Trials trials
    cdef Memory memory
    cdef Population population  # the one that is recorded
    cdef Py_ssize_t initial_size, final_size
    # For the recorder.
    cdef double archive_size, success_rate
    cdef double gamma  # the share of ordered trials; NaN for an algorithm that has none
    cdef bint adapts_scale

    cdef int start(self) except -1 nogil
    # One generation. It leaves the population ranked, and stays within the budget.
    cdef int advance(self) except -1 nogil
    cdef int record(self, double* state) except -1 nogil
    cdef double planned_size(self) noexcept nogil


# t: the share of the budget that is spent once `n_pending` more trials are evaluated.
cdef inline double stage(Objective problem, Py_ssize_t n_pending) noexcept nogil:
    return <double>(problem.n_evals + n_pending) / problem.max_evals


# Halves go up.
cdef inline Py_ssize_t rounded(double x) noexcept nogil:
    return <Py_ssize_t>(x + 0.5)


# The share of the gains that ordered trials made, if both kinds gained (RDE's Eq. 8).
cdef inline double ordered_share(double standard, double ordered, double default) noexcept nogil:
    return ordered / (ordered + standard) if ordered > 0 and standard > 0 else default
