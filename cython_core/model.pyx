"""Problems with constraints, as compiled code sees them: minimize f where g <= 0 and h = 0."""

import numpy as np

from cython_core.function cimport Function, copy_of_batch


cdef class Model:
    cdef const double* evaluate(
        self, const double* points, Py_ssize_t stride, Py_ssize_t n
    ) except NULL nogil:
        with gil:
            raise NotImplementedError


cdef class BatchModel(Model):
    """Wraps a Python callable of (n, dim) points that returns the rows, and their number of g."""

    cdef object call
    cdef const double[:, ::1] rows

    def __init__(self, call, Py_ssize_t dim):
        self.call, self.dim = call, dim

    cdef const double* evaluate(
        self, const double* points, Py_ssize_t stride, Py_ssize_t n
    ) except NULL nogil:
        with gil:
            rows, self.n_inequalities = self.call(copy_of_batch(points, stride, n, self.dim))
            self.rows = np.ascontiguousarray(rows, float).reshape(n, -1)
            self.n_equalities = self.rows.shape[1] - 1 - self.n_inequalities
        return &self.rows[0, 0]


cdef class Unconstrained(Model):
    """Wraps a function, whose variables may then be discrete."""

    cdef Function function
    cdef double[::1] values

    def __init__(self, Function function not None):
        self.function, self.dim, self.values = function, function.dim, np.empty(1)

    cdef const double* evaluate(
        self, const double* points, Py_ssize_t stride, Py_ssize_t n
    ) except NULL nogil:
        if n > self.values.shape[0]:
            with gil:
                self.values = np.empty(n)
        self.function.evaluate(points, stride, n, &self.values[0])
        return &self.values[0]
