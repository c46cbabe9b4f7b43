"""Problems with constraints, as compiled code sees them: minimize f where g <= 0 and h = 0."""


cdef class Model:
    cdef const double* evaluate(
        self, const double* points, Py_ssize_t stride, Py_ssize_t n
    ) except NULL nogil:
        with gil:
            raise NotImplementedError
