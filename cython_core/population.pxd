cdef enum:
    UNRECORDED = -1


cdef class Population:
    cdef readonly Py_ssize_t dim, size, n_slots
    # By slot. Rows stay where they are; reordering the slots only moves these pointers.
    cdef double** rows
    cdef double* values
    cdef int* individuals  # the recorder's number for each member, or UNRECORDED
    # The slot of each rank, best first, as of the last rank(). Equal values rank in any order.
    cdef int* order

    cdef Py_ssize_t n_ranked, n_changed
    cdef int* changed  # the slots written since the last rank()
    cdef unsigned char* is_changed
    cdef list arrays  # owns all that the pointers point to
    cdef int* spare_order
    cdef double** spare_rows
    cdef int* places
    cdef int* cursors
    cdef double* changed_values

    # Zeroed room for one item per slot, which lives as long as the population.
    cdef void* allocate(self, Py_ssize_t item_size) except NULL
    cdef void put(self, Py_ssize_t slot, const double* row, double value) noexcept nogil
    cdef void append(self, const double* row, double value) noexcept nogil
    cdef void rank(self) noexcept nogil
    cdef void locate_changed(self, Py_ssize_t n_kept) noexcept nogil
    # These need a current ranking, and keep it current.
    cdef Py_ssize_t worst_slot(self) noexcept nogil
    cdef void remove(self, Py_ssize_t slot) noexcept nogil
    cdef void drop_worst(self, Py_ssize_t size) noexcept nogil
    cdef void truncate(self, Py_ssize_t size) noexcept nogil
    cdef void sort(self) noexcept nogil
