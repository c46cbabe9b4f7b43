"""Rank-based selective pressure: LSHADE-RSP (Stanovov et al., 2018) and what builds on it."""

from cython_core.de.memory import RspMemory

from cython_core._simd cimport rde_recipe
from cython_core.de.search cimport stage
from cython_core.de.shade cimport draw_parameters, limit_by_stage, weight_guide
from cython_core.de.trials cimport Donor, set_donors


cdef class RankedSearch(SuccessHistorySearch):
    """The donors, jumps and schedules that LSHADE-RSP and RDE share."""

    def __init__(
        self, problem, rng, *, initial_size, final_size, archive_rate, rank_pressure,
        jump_rate=0, jump_scale=0, confines=True,
    ):
        super().__init__(problem, rng, initial_size, final_size, archive_rate)
        self.counts_ties = True
        self.picks = <Picks*>self.population.allocate(sizeof(Picks))
        self.members = RankSampler(self.random, rank_pressure)
        self.jump_rate = jump_rate
        self.trials.allow_jumps(jump_scale, 1)
        self.trials.variation.confines = confines

    cdef void aim_samplers(self, double elite_share) noexcept nogil:
        cdef Py_ssize_t size = self.population.size, n_archived = self.archive.size
        self.elite.aim(self.population.order, size, max(2, <Py_ssize_t>(size * elite_share)))
        self.members.aim(self.population.order, size, size)
        # An empty archive yields its unused first row, which is then never chosen.
        self.archived.aim(self.archive.order, max(1, n_archived), max(1, n_archived))
        self.archive_chance = <double>n_archived / (n_archived + size)

    cdef void look_up_donors(self, Py_ssize_t n_trials) noexcept nogil:
        """Turn each trial's picks into the donors of its recipe."""
        cdef Py_ssize_t i, slot
        cdef const Picks* picks
        cdef rde_recipe* recipes = self.trials.recipes
        cdef double** rows[2]
        cdef double* values[2]
        rows[0], values[0] = self.population.rows, self.population.values
        rows[1], values[1] = self.archive.rows, self.archive.values
        for i in range(n_trials):
            picks = &self.picks[i]
            slot = picks.subtracted[picks.is_archived]
            set_donors(
                &recipes[i],
                Donor(rows[0][picks.guide], values[0][picks.guide]),
                Donor(rows[0][picks.added], values[0][picks.added]),
                Donor(rows[picks.is_archived][slot], values[picks.is_archived][slot]),
                picks.is_ordered,
            )

    cdef Py_ssize_t next_size(self) noexcept nogil:
        return <Py_ssize_t>self.planned_size()

    cdef int shrink(self) except -1 nogil:
        cdef double room = (1 - stage(self.problem, 0)) * (self.initial_size - self.final_size)
        self.population.drop_worst(self.next_size())
        self.archive.set_capacity(<Py_ssize_t>(self.archive_rate * max(room, self.final_size)))
        return 0


cdef class LShadeRsp(RankedSearch):
    """With a jump rate, this is iLSHADE-RSP (Choi and Ahn, 2021)."""

    cdef double p_min

    def __init__(self, problem, rng, *, memory_size, memory_f, memory_cr, p_min, **others):
        super().__init__(problem, rng, **others)
        self.memory = RspMemory(memory_size, memory_f, memory_cr)
        self.elite = RankSampler(self.random, 0)
        self.archived = RankSampler(self.random, 0)
        self.p_min = p_min

    cdef int plan(self, Py_ssize_t n_trials) except -1 nogil:
        cdef Py_ssize_t i
        cdef Picks* picks
        cdef rde_recipe* recipe
        cdef double t
        self.aim_samplers(self.p_min * (1 + stage(self.problem, 0)))
        for i in range(n_trials):
            t = stage(self.problem, i)
            recipe = draw_parameters(self, i)
            limit_by_stage(recipe, t)
            weight_guide(recipe, t)
            recipe.jumps = self.random.chance(self.jump_rate)
            picks = &self.picks[i]
            picks.guide = self.elite.slot_except(i if t < 0.5 else NO_SLOT, NO_SLOT)
            pick_difference(self, picks, picks.guide)
        self.look_up_donors(n_trials)
        return 0
