"""What surrounds each call of a user's Python objective, compiled so that a quick one stays so."""

from libc.math cimport isnan
from libc.string cimport memcpy
from posix.time cimport CLOCK_MONOTONIC, clock_gettime, timespec

cdef enum:  # the places of a slate, as in rde_mpi/parallel/worker/slate.py
    BEGUN, IN_FLIGHT, DIM, POINT

cdef double SECONDS_FOR_A_PART = 0.05


cdef double now() noexcept:
    cdef timespec time
    clock_gettime(CLOCK_MONOTONIC, &time)
    return time.tv_sec + 1e-9 * time.tv_nsec


cpdef bint has_nan(numbers) except -1:
    """`numbers` is a list of floats, or an array of them."""
    cdef Py_ssize_t i
    cdef const double[:] flat
    if type(numbers) is list:
        for number in <list>numbers:
            if isnan(<double>number):
                return True
        return False
    flat = numbers if numbers.ndim == 1 else numbers.ravel()
    for i in range(flat.shape[0]):
        if isnan(flat[i]):
            return True
    return False


cdef class Calls:
    """Calls `function` on a copy of a batch; or on its first points, for a short while.

    What is in flight stands on the `slate`. `convert(result, n)` is for all but a float.
    """

    cdef object function, convert
    cdef bint vectorized
    cdef double[::1] slate
    cdef Py_ssize_t dim

    def __init__(self, function, convert, bint vectorized, Py_ssize_t dim, double[::1] slate):
        self.function, self.convert, self.vectorized = function, convert, vectorized
        self.slate, self.dim = slate, min(dim, slate.shape[0] - POINT)
        self.slate[DIM] = self.dim

    @property
    def last_point(self):
        return list(self.slate[POINT : POINT + self.dim])

    def __call__(self, points):
        cdef const double[:, ::1] rows = points
        cdef Py_ssize_t i, n = rows.shape[0]
        cdef double deadline = now() + SECONDS_FOR_A_PART
        own, results = points.copy(), []
        self.slate[BEGUN] += 1
        self.slate[IN_FLIGHT] = n if self.vectorized else 1
        try:
            for i in range(n):
                memcpy(&self.slate[POINT], &rows[i, 0], self.dim * sizeof(double))
                if self.vectorized:
                    return self.convert(self.function(own), n)
                result = self.function(own[i])
                results.append(result if isinstance(result, float) else self.convert(result, 1))
                if i + 1 < n and now() > deadline:
                    break
            return results
        finally:
            self.slate[IN_FLIGHT] = 0


cdef class Within:
    """Calls `function` with `item` on top of a `stack`."""

    cdef list stack
    cdef object item, function

    def __init__(self, list stack, item, function):
        self.stack, self.item, self.function = stack, item, function

    def __call__(self, *arguments):
        self.stack.append(self.item)
        try:
            return self.function(*arguments)
        finally:
            self.stack.remove(self.item)


cdef class Shortcut:
    """Returns `call(points)` while it `is_open`, if that is whole, quick and without NaN.

    Else it returns `careful(points, outcome, seconds)`, where the outcome of the call is its
    values or its exception, or None if none was made.
    """

    cdef public bint is_open
    cdef public long long n_asked
    cdef object call, careful
    cdef double quick_seconds

    def __init__(self, call, careful, double quick_seconds):
        self.call, self.careful, self.quick_seconds = call, careful, quick_seconds

    def __call__(self, points):
        cdef Py_ssize_t n = len(points)
        cdef double seconds = now()
        self.n_asked += n
        if not self.is_open:
            return self.careful(points, None, 0.0)
        try:
            outcome = self.call(points)
        except BaseException as error:
            outcome = error
        seconds = now() - seconds
        is_whole = not isinstance(outcome, BaseException) and len(outcome) == n
        if is_whole and seconds < n * self.quick_seconds and not has_nan(outcome):
            return outcome
        return self.careful(points, outcome, seconds)
