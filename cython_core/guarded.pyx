"""An objective for code that is not ours, which may call it from any thread or process."""

from cpython.pythread cimport (
    NOWAIT_LOCK,
    WAIT_LOCK,
    PyThread_acquire_lock,
    PyThread_allocate_lock,
    PyThread_free_lock,
    PyThread_release_lock,
    PyThread_type_lock,
)

import os

from cython_core.objective import BudgetExhausted

from cython_core.objective cimport Objective

ELSEWHERE = (
    "problem cannot be used in another process, where its evaluations would not be counted; "
    "call it in the run's own process, with a batch or from threads"
)

cdef long n_forks = 0  # between the first process and this one


def _count_fork():
    global n_forks
    n_forks += 1


os.register_at_fork(after_in_child=_count_fork)


cdef class GuardedObjective(Objective):
    """Threads take turns, and another process gets an error. A subclass provides `refuse`."""

    cdef PyThread_type_lock lock
    cdef long home
    cdef bint is_closed

    def __cinit__(self):
        self.home = n_forks
        self.lock = PyThread_allocate_lock()
        if self.lock == NULL:
            raise MemoryError

    def __dealloc__(self):
        if self.lock != NULL:
            PyThread_free_lock(self.lock)

    def __reduce__(self):
        raise RuntimeError(ELSEWHERE)

    def __deepcopy__(self, memo):
        return self  # libraries copy their settings, and a copy would have its own budget

    cdef int enter(self) except -1:
        if self.home != n_forks:
            raise RuntimeError(ELSEWHERE)
        if not PyThread_acquire_lock(self.lock, NOWAIT_LOCK):
            with nogil:
                PyThread_acquire_lock(self.lock, WAIT_LOCK)
        return 0

    cdef object call(self, x, competes, bint with_constraints):
        self.enter()
        try:
            if not self.is_closed:
                return Objective.call(self, x, competes, with_constraints)
        except BudgetExhausted:
            pass
        finally:
            PyThread_release_lock(self.lock)
        self.refuse()

    def record(self, points, values, /, **numbers):
        """Record one generation: (n, dim) points, their n values and any numbers of your own."""
        self.enter()
        try:
            if not self.is_closed:
                Objective.record(self, points, values, **numbers)
        finally:
            PyThread_release_lock(self.lock)

    def close(self):
        """Wait for a call that is under way, and refuse those of threads that outlive the run."""
        self.enter()
        self.is_closed = True
        PyThread_release_lock(self.lock)
