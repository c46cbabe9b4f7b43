from cython_core.population cimport Population
from cython_core.rules cimport Rules


cdef struct Progress:
    long long n_evals
    double archive_size  # NaN where unknown, like the success rate
    double success_rate
    const double* state  # the optimizer's own numbers, one for each of state_names


cdef class Recorder:
    cdef readonly long long n_generations
    cdef readonly tuple state_names  # None until begin()
    cdef Rules rules  # if not None, points and values are as the optimizer sees them
    cdef Population snapshot  # the last generation that Python code recorded
    cdef dict known_individuals
    cdef bint numbers_individuals

    cpdef int begin(self, Py_ssize_t dim, tuple state_names) except -1
    # The population's ranking must be current.
    cdef int record(self, Population population, const Progress* progress) except -1 nogil
    cdef int record_arrays(self, points, values, long long n_evals, dict numbers) except -1
