from cython_core.de.sampling cimport RankSampler
from cython_core.de.shade cimport SuccessHistorySearch
from cython_core.de.trials cimport Donor, donor


cdef class RankedSearch(SuccessHistorySearch):
    cdef RankSampler elite, members, archived
    cdef double jump_rate
    cdef double archive_chance  # that a trial subtracts an archived point

    cdef void aim_samplers(self, double elite_share) noexcept nogil
    cdef Py_ssize_t next_size(self) noexcept nogil


# The point to subtract: from the archive, or a member other than two slots.
cdef inline Donor draw_subtracted(
    RankedSearch search, Py_ssize_t taken, Py_ssize_t also_taken
) noexcept nogil:
    # Drawing both is cheaper than a branch that goes either way half the time.
    cdef Donor candidates[2]
    candidates[0] = donor(search.population, search.members.slot_except(taken, also_taken))
    candidates[1] = donor(search.archive, search.archived.slot())
    return candidates[search.random.chance(search.archive_chance)]
