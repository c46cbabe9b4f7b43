from cython_core.de.sampling cimport NO_SLOT, RankSampler
from cython_core.de.shade cimport SuccessHistorySearch


# A trial's donors, as slots.
cdef struct Picks:
    int guide, added
    int subtracted[2]  # a member, and an entry of the archive
    bint is_archived  # which of those two
    bint is_ordered


cdef class RankedSearch(SuccessHistorySearch):
    cdef RankSampler elite, members, archived
    cdef double jump_rate
    cdef double archive_chance  # that a trial subtracts an archived point
    cdef Picks* picks  # by trial

    cdef void aim_samplers(self, double elite_share) noexcept nogil
    cdef void look_up_donors(self, Py_ssize_t n_trials) noexcept nogil
    cdef Py_ssize_t next_size(self) noexcept nogil


# Draws the two donors of the difference. They differ from each other and from `barred`.
cdef inline void pick_difference(
    RankedSearch search, Picks* picks, Py_ssize_t barred
) noexcept nogil:
    cdef Py_ssize_t added = search.members.slot_except(barred, NO_SLOT)
    picks.added = added
    # Drawing both is cheaper than a branch that goes either way half the time.
    picks.subtracted[0] = search.members.slot_except(barred, added)
    picks.subtracted[1] = search.archived.slot()
    picks.is_archived = search.random.chance(search.archive_chance)
