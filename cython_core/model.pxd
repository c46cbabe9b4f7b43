cdef class Model:
    cdef readonly Py_ssize_t dim, n_inequalities, n_equalities

    # Point i starts at points + i * stride. Returns a row for each point: f, then each g, then
    # each h. The model owns the rows, which last until its next call.
    cdef const double* evaluate(
        self, const double* points, Py_ssize_t stride, Py_ssize_t n
    ) except NULL nogil
