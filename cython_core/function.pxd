cdef class Function:
    cdef readonly Py_ssize_t dim

    # Point i starts at points + i * stride. The caller owns values, (n,).
    cdef int evaluate(
        self, const double* points, Py_ssize_t stride, Py_ssize_t n, double* values
    ) except -1 nogil


# Checks that x is (dim,) or (n, dim), and returns it as a contiguous float64 array.
cdef object checked_points(object x, Py_ssize_t dim)
cdef bint copy_lone_point(object x, Py_ssize_t dim, double* row) except -1
cdef object copy_of_batch(const double* points, Py_ssize_t stride, Py_ssize_t n, Py_ssize_t dim)
