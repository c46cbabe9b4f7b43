"""The archive of defeated parents (Zhang and Sanderson's JADE, 2009)."""


cdef class Archive(Population):
    """Grows to its capacity, then overwrites uniformly chosen entries."""

    def __init__(self, Py_ssize_t capacity, Py_ssize_t dim, Random random):
        super().__init__(max(1, capacity), dim)
        self.capacity = capacity
        self.random = random

    cdef void add(self, const double* row, double value) noexcept nogil:
        if self.size < self.capacity:
            self.append(row, value)
        elif self.size:
            self.put(self.random.below(self.size), row, value)

    cdef void set_capacity(self, Py_ssize_t capacity) noexcept nogil:
        self.capacity = min(capacity, self.n_slots)
        self.rank()
        # The authors' programs cut off the end, although their papers drop entries at random.
        self.truncate(self.capacity)
