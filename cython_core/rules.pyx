"""The feasibility rules as one number, so that any optimizer of a box can solve any problem.

A feasible point beats every infeasible one, and those are ordered by their violation (Deb, 2000).
The number is the value itself up to 2^100. Beyond that, and for violations, it grows as a 16th
root. So it tells apart what differs in the 14th digit, at any scale, and its cube is still finite.
"""

from libc.float cimport DBL_MAX
from libc.math cimport INFINITY, NAN, copysign, fabs, isnan, sqrt
from libc.string cimport memcpy

import numpy as np

cdef double LARGEST_PLAIN = 2.0 ** 100  # a feasible point's number stays below 2^158
cdef double UNIT_VIOLATION = 2.0 ** 228  # the least violation that a double holds gives 2^160.9
cdef double LEAST_INFEASIBLE = 2.0 ** 160


cdef inline double sixteenth_root(double x) noexcept nogil:
    return sqrt(sqrt(sqrt(sqrt(min(x, DBL_MAX)))))  # which rounds alike on every CPU


cdef inline double number_of(double cost, double violation) noexcept nogil:
    if violation > 0:
        return UNIT_VIOLATION * sixteenth_root(violation)
    if fabs(cost) <= LARGEST_PLAIN:
        return cost
    return copysign(LARGEST_PLAIN * sixteenth_root(min(fabs(cost), DBL_MAX) / LARGEST_PLAIN), cost)


cdef class Rules(Function):
    """Decodes points, evaluates a model and orders the outcomes. It keeps one run's best design.

    With `is_constrained`, the bounds are constraints too.
    """

    def __init__(
        self, Model model not None, Decoding decoding not None, *, bint is_constrained,
        bint maximize, double tolerance,
    ):
        self.model, self.decoding, self.dim = model, decoding, model.dim
        self.is_constrained, self.tolerance = is_constrained, tolerance
        self.sign = -1 if maximize else 1
        self.lower, self.upper = decoding.lower, decoding.upper
        self.designs, self.violations = np.empty((1, self.dim)), np.empty(1)
        self.cost, self.violation = INFINITY, INFINITY
        self.best_design, self.best_row = np.full(self.dim, np.nan), np.empty(0)

    cdef int evaluate(
        self, const double* points, Py_ssize_t stride, Py_ssize_t n, double* values
    ) except -1 nogil:
        cdef Py_ssize_t i
        if n == 0:
            return 0
        if n > self.designs.shape[0]:
            with gil:
                self.designs, self.violations = np.empty((n, self.dim)), np.empty(n)
        for i in range(n):
            self.decoding.decode(points + i * stride, &self.designs[i, 0])
        self.rows = self.model.evaluate(&self.designs[0, 0], self.dim, n)
        cdef Py_ssize_t width = 1 + self.model.n_inequalities + self.model.n_equalities
        for i in range(n):
            self.violations[i] = self.violation_of(&self.designs[i, 0], self.rows + i * width)
            values[i] = number_of(self.sign * self.rows[i * width], self.violations[i])
        return 0

    cdef double violation_of(self, const double* design, const double* row) noexcept nogil:
        cdef Py_ssize_t k, n_inequalities = self.model.n_inequalities
        cdef double excess, total = 0
        for k in range(1, 1 + n_inequalities):
            total += 0.0 if row[k] <= 0 else row[k]
        for k in range(1 + n_inequalities, 1 + n_inequalities + self.model.n_equalities):
            excess = fabs(row[k]) - self.tolerance
            total += 0.0 if excess <= 0 else excess
        for k in range(self.dim if self.is_constrained else 0):
            if not self.lower[k] <= design[k] <= self.upper[k]:
                total += max(self.lower[k] - design[k], design[k] - self.upper[k])
        # Where f is undefined and a constraint is violated, that still shows the way out.
        cdef bint is_undefined = total == 0 and not self.sign * row[0] < INFINITY
        return INFINITY if is_undefined or isnan(total) else total

    cdef bint keeps(self, Py_ssize_t i) except -1 nogil:
        cdef Py_ssize_t width = 1 + self.model.n_inequalities + self.model.n_equalities
        cdef double cost = self.sign * self.rows[i * width], violation = self.violations[i]
        cdef bint is_better = violation < self.violation or (violation == 0 and cost < self.cost)
        if not (is_better or self.best_row.shape[0] == 0):
            return False
        if self.best_row.shape[0] != width:
            with gil:
                self.best_row = np.empty(width)
        self.cost, self.violation = cost, violation
        self.n_best_inequalities = self.model.n_inequalities
        memcpy(&self.best_design[0], &self.designs[i, 0], self.dim * sizeof(double))
        memcpy(&self.best_row[0], self.rows + i * width, width * sizeof(double))
        return True

    cdef double value_behind(self, double number) noexcept nogil:
        cdef double ratio = fabs(number) / LARGEST_PLAIN
        if not number < LEAST_INFEASIBLE:
            return NAN
        if ratio <= 1:
            return self.sign * number
        ratio = (ratio * ratio) * (ratio * ratio)
        ratio = (ratio * ratio) * (ratio * ratio)
        return self.sign * copysign(LARGEST_PLAIN * ratio, number)

    cdef object last_batch(self, Py_ssize_t n):
        cdef Py_ssize_t first_h = 1 + self.model.n_inequalities
        cdef Py_ssize_t width = first_h + self.model.n_equalities
        content = (<const char*>self.rows)[: n * width * sizeof(double)] if n else b""
        rows = np.frombuffer(content).reshape(n, width).copy()
        rows[:, 0] *= self.sign
        rows[np.isnan(rows)] = np.inf
        return rows[:, 0], rows[:, 1:first_h], rows[:, first_h:]

    def values_behind(self, numbers):
        return np.array([self.value_behind(number) for number in numbers])

    @property
    def design(self):
        return np.array(self.best_design)

    @property
    def value(self):
        """Of the best design, with the user's sign. Where it is undefined, the worst there is."""
        return self.sign * (INFINITY if isnan(self.cost) else self.cost)

    @property
    def max_constraint(self):
        """The largest g or |h| of the best design. NaN counts as infinity."""
        row = np.array(self.best_row)
        g, h = row[1 : 1 + self.n_best_inequalities], row[1 + self.n_best_inequalities :]
        return float(np.fmin(np.concatenate([g, np.abs(h)]), np.inf).max(initial=-np.inf))
