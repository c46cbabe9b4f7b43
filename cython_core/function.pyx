"""Functions to minimize, as compiled code sees them: a batch of points in, values out."""

from cpython.buffer cimport PyBUF_STRIDES, PyBuffer_Release, PyObject_GetBuffer
from cpython.pycapsule cimport PyCapsule_GetContext, PyCapsule_GetName, PyCapsule_GetPointer
from libc.string cimport memcpy

import numpy as np

from cython_core._simd cimport RDE_MAX_DIM

cdef object NDARRAY = np.ndarray, FLOAT64 = np.dtype(np.float64)


cdef object checked_points(object x, Py_ssize_t dim):
    points = np.asarray(x, dtype=np.float64, order="C")
    if points.ndim not in (1, 2) or points.shape[points.ndim - 1] != dim:
        raise ValueError(
            f"expected one point of shape ({dim},) or a batch of shape (n, {dim}), one point "
            f"per row; got shape {points.shape}"
        )
    return points


cdef bint copy_lone_point(object x, Py_ssize_t dim, double* row) except -1:
    """Copy `x` to `row` if it is a plain point. NumPy's checks would cost far more."""
    cdef Py_buffer view
    cdef Py_ssize_t j
    if type(x) is list and len(<list>x) == dim:
        for j in range(dim):
            if not isinstance((<list>x)[j], float):
                return False
            row[j] = (<list>x)[j]
        return True
    if type(x) is not NDARRAY or x.dtype is not FLOAT64:
        return False
    PyObject_GetBuffer(x, &view, PyBUF_STRIDES)
    cdef bint is_point = view.ndim == 1 and view.shape[0] == dim
    for j in range(dim if is_point else 0):
        memcpy(row + j, <char*>view.buf + j * view.strides[0], sizeof(double))
    PyBuffer_Release(&view)
    return is_point


cdef object copy_of_batch(const double* points, Py_ssize_t stride, Py_ssize_t n, Py_ssize_t dim):
    cdef Py_ssize_t i
    batch = np.empty((n, dim))
    cdef double[:, ::1] copy = batch
    for i in range(n):
        memcpy(&copy[i, 0], points + i * stride, dim * sizeof(double))
    return batch


cdef class Function:
    cdef int evaluate(
        self, const double* points, Py_ssize_t stride, Py_ssize_t n, double* values
    ) except -1 nogil:
        with gil:
            raise NotImplementedError

    def __call__(self, x):
        """Evaluate one point, (dim,) -> float, or a batch, (n, dim) -> (n,)."""
        cdef double row[RDE_MAX_DIM]
        cdef double value
        if self.dim <= RDE_MAX_DIM and copy_lone_point(x, self.dim, row):
            self.evaluate(row, self.dim, 1, &value)
            return value
        points = checked_points(x, self.dim)
        cdef const double[:, ::1] batch = points.reshape(-1, self.dim)
        result = np.empty(batch.shape[0])
        cdef double[::1] values = result
        if batch.shape[0]:
            with nogil:
                self.evaluate(&batch[0, 0], self.dim, batch.shape[0], &values[0])
        return values[0] if points.ndim == 1 else result


def unmasked(values):
    """Turn masked entries, as from `numpy.ma.sqrt`, into NaN; `asarray` would expose their data."""
    return values.astype(float).filled(np.nan) if hasattr(values, "filled") else values


cdef class BatchFunction(Function):
    """Wraps a Python callable that takes (n, dim) points, its own copy, and returns n values."""

    cdef object call

    def __init__(self, call, Py_ssize_t dim):
        self.call = call
        self.dim = dim

    cdef int evaluate(
        self, const double* points, Py_ssize_t stride, Py_ssize_t n, double* values
    ) except -1 nogil:
        with gil:
            return self.call_python(points, stride, n, values)

    cdef int call_python(
        self, const double* points, Py_ssize_t stride, Py_ssize_t n, double* values
    ) except -1:
        batch = copy_of_batch(points, stride, n, self.dim)
        answer = self.call(batch)
        if not copy_lone_point(answer, n, values):  # a list of n floats, or such an array
            copy_lone_point(checked_values(answer, n), n, values)
        return 0


def checked_values(answer, Py_ssize_t n):
    """Return a copy of what an objective answered for n points, as float64."""
    if type(answer) is NDARRAY and answer.dtype is FLOAT64 and answer.shape == (n,):
        return answer.copy()
    result = np.asarray(unmasked(answer))
    if result.dtype.kind not in "fiub":
        raise TypeError(f"the objective must return real numbers, not {result.flat[:1]!r}")
    if result.shape != (n,):
        raise ValueError(
            f"the objective got {n} points, one per row of an array, and "
            f"must return shape ({n},); it returned shape {result.shape}"
        )
    values = np.empty(n)
    values[:] = result
    return values


ctypedef double (*Plain)(int, double*) noexcept nogil
ctypedef double (*WithData)(int, double*, void*) noexcept nogil


cdef class CFunction(Function):
    """Wraps a `scipy.LowLevelCallable`, with the signatures that `scipy.integrate.quad` takes."""

    cdef object owner
    cdef void* pointer
    cdef void* user_data
    cdef bint takes_data
    cdef double[::1] scratch

    def __init__(self, low_level, Py_ssize_t dim):
        signatures = ("double (int, double *)", "double (int, double *, void *)")
        if low_level.signature not in signatures:
            raise ValueError(
                f"a LowLevelCallable must have the signature {signatures[0]!r} or "
                f"{signatures[1]!r}, taking the dimension and the point; "
                f"got {low_level.signature!r}"
            )
        capsule = tuple.__getitem__(low_level, 0)
        self.owner = low_level
        self.pointer = PyCapsule_GetPointer(capsule, PyCapsule_GetName(capsule))
        self.user_data = PyCapsule_GetContext(capsule)
        self.takes_data = low_level.signature == signatures[1]
        self.dim = dim
        self.scratch = np.empty(dim)

    cdef int evaluate(
        self, const double* points, Py_ssize_t stride, Py_ssize_t n, double* values
    ) except -1 nogil:
        cdef Py_ssize_t i
        cdef double* x = &self.scratch[0]
        for i in range(n):
            # The signature lets the function write to its point.
            memcpy(x, points + i * stride, self.dim * sizeof(double))
            if self.takes_data:
                values[i] = (<WithData>self.pointer)(<int>self.dim, x, self.user_data)
            else:
                values[i] = (<Plain>self.pointer)(<int>self.dim, x)
        return 0
