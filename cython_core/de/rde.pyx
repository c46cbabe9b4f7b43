"""RDE: S. Tao, R. Zhao, K. Wang and S. Gao (2024), arXiv:2404.16280.

Equation numbers are the paper's. docs/algorithms.md lists where the authors' program, which
`Rde` follows, departs from the printed equations, which `RdeText` follows.
"""

from cython_core.de.memory import RdeMemory, RotatingMemory

from cython_core._simd cimport rde_recipe
from cython_core.de.rsp cimport Picks, RankedSearch, pick_difference
from cython_core.de.sampling cimport NO_SLOT, RankSampler
from cython_core.de.search cimport ordered_share, rounded, stage
from cython_core.de.shade cimport draw_parameters, limit_by_stage


cdef class Rde(RankedSearch):
    """The authors' version 1.1.0, or 1.0.0 with `confines=False`."""

    cdef double p_max
    cdef bint orders_donors, limits_stages
    cdef bint bars_parent  # from the difference, where the program bars the guide

    def __init__(
        self, problem, rng, *, initial_size, final_size, memory_size, memory_f, memory_cr, p_max,
        rank_pressure, gamma, ordered_mutation, stage_limits, size_reduction, **others,
    ):
        super().__init__(
            problem, rng, initial_size=initial_size, rank_pressure=rank_pressure,
            final_size=final_size if size_reduction else initial_size, **others,
        )
        self.memory = self.new_memory(memory_size, memory_f, memory_cr)
        self.elite = RankSampler(self.random, rank_pressure)
        self.archived = RankSampler(self.random, rank_pressure)
        self.p_max = p_max
        self.orders_donors, self.limits_stages = ordered_mutation, stage_limits
        self.gamma = gamma if ordered_mutation else 0

    def new_memory(self, n_cells, scale, rate):
        return RdeMemory(n_cells, scale, rate)

    cdef int plan(self, Py_ssize_t n_trials) except -1 nogil:
        cdef Py_ssize_t i
        cdef rde_recipe* recipe
        cdef double t
        cdef Picks* picks
        self.aim_samplers(self.p_max * (1 - stage(self.problem, 0) / 2))  # Eq. 20
        for i in range(n_trials):
            t = stage(self.problem, i)
            recipe = draw_parameters(self, i)
            if self.limits_stages:
                limit_by_stage(recipe, t)
            recipe.jumps = self.random.chance(self.jump_rate)  # Eq. 22
            picks = &self.picks[i]
            picks.is_ordered = self.random.chance(self.gamma)  # Eq. 5 rather than Eq. 2
            picks.guide = self.elite.slot_except(i if t < 0.5 else NO_SLOT, NO_SLOT)
            pick_difference(self, picks, i if self.bars_parent else picks.guide)
        self.look_up_donors(n_trials)
        return 0

    cdef void adapt(self, Py_ssize_t n_trials) noexcept nogil:
        cdef Py_ssize_t k
        cdef double standard = 0, ordered = 0, gain_if_ordered
        RankedSearch.adapt(self, n_trials)
        for k in range(self.n_winners):
            gain_if_ordered = self.gains[k] * self.picks[self.winners[k]].is_ordered
            ordered += gain_if_ordered
            standard += self.gains[k] - gain_if_ordered
        if self.orders_donors:
            self.gamma = self.mixing_rate(standard, ordered, n_trials)

    cdef double mixing_rate(
        self, double standard, double ordered, Py_ssize_t n_trials
    ) noexcept nogil:
        """Return the next gamma, given each kind's total gain (Eq. 6 to 8)."""
        return ordered_share(standard, ordered, 0.5)


cdef class RdeText(Rde):
    """The equations as printed, with their evident misprints corrected."""

    def __init__(self, problem, rng, *, jump_rate, jump_scale, **others):
        # Every trial may jump, and each inherited coordinate decides for itself.
        super().__init__(problem, rng, jump_rate=jump_rate > 0, **others)
        self.trials.allow_jumps(jump_scale, jump_rate)
        self.bars_parent = True

    def new_memory(self, n_cells, scale, rate):
        return RotatingMemory(n_cells, scale, rate)

    cdef double mixing_rate(
        self, double standard, double ordered, Py_ssize_t n_trials
    ) noexcept nogil:
        cdef Py_ssize_t i, n_ordered = 0
        for i in range(n_trials):
            n_ordered += self.picks[i].is_ordered
        ordered /= max(1, n_ordered)
        standard /= max(1, n_trials - n_ordered)
        return ordered / (ordered + standard) if ordered + standard > 0 else 0.5

    cdef Py_ssize_t next_size(self) noexcept nogil:
        return rounded(self.planned_size())
