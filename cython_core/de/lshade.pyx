"""L-SHADE (Tanabe and Fukunaga, 2014; release 1.0.1) and jSO (Brest et al., 2017)."""

from cython_core.de.memory import JsoMemory

from cython_core._simd cimport rde_recipe
from cython_core.de.memory cimport Memory
from cython_core.de.sampling cimport NO_SLOT
from cython_core.de.search cimport rounded, stage
from cython_core.de.shade cimport (
    SuccessHistorySearch,
    draw_parameters,
    limit_by_stage,
    weight_guide,
)


cdef class LShade(SuccessHistorySearch):
    """Mutates by current-to-pbest/1, with uniformly drawn donors."""

    cdef double p_best
    cdef Py_ssize_t n_elite

    def __init__(
        self, problem, rng, *, initial_size, final_size, memory_size, memory_f, memory_cr,
        archive_rate, p_best,
    ):
        super().__init__(problem, rng, initial_size, final_size, archive_rate)
        self.memory = Memory(memory_size, memory_f, memory_cr)
        self.p_best = p_best
        self.size_elite()

    cdef int plan(self, Py_ssize_t n_trials) except -1 nogil:
        cdef Py_ssize_t i
        for i in range(n_trials):
            draw_donors(self, draw_parameters(self, i), i, NO_SLOT)
        return 0

    cdef int shrink(self) except -1 nogil:
        cdef Py_ssize_t size = rounded(self.planned_size())
        if size < self.population.size:
            self.population.drop_worst(size)
            self.archive.set_capacity(<Py_ssize_t>(self.archive_rate * size))
            self.size_elite()
        return 0

    cdef void size_elite(self) noexcept nogil:
        self.n_elite = max(2, rounded(self.elite_share() * rounded(self.planned_size())))

    cdef double elite_share(self) noexcept nogil:
        return self.p_best


cdef inline void draw_donors(
    LShade search, rde_recipe* recipe, Py_ssize_t i, Py_ssize_t barred_guide
) noexcept nogil:
    cdef Py_ssize_t size = search.population.size, guide = barred_guide
    cdef double** pools[2]
    while guide == barred_guide:
        guide = search.population.order[search.random.below(search.n_elite)]
    cdef Py_ssize_t added = search.random.below_except(size, i, NO_SLOT)
    cdef Py_ssize_t subtracted = search.random.below_except(size + search.archive.size, i, added)
    cdef bint is_archived = subtracted >= size
    pools[0], pools[1] = search.population.rows, search.archive.rows
    recipe.donor[0] = search.population.rows[guide]
    recipe.donor[1] = search.population.rows[added]
    recipe.donor[2] = pools[is_archived][subtracted - is_archived * size]


cdef class Jso(LShade):
    """L-SHADE with stage limits, a weighted guide and an elite that narrows to half."""

    def __init__(self, problem, rng, *, memory_size, memory_f, memory_cr, p_max, **others):
        super().__init__(
            problem, rng, memory_size=memory_size, memory_f=memory_f, memory_cr=memory_cr,
            p_best=p_max, **others,
        )
        self.memory = JsoMemory(memory_size, memory_f, memory_cr)

    cdef int plan(self, Py_ssize_t n_trials) except -1 nogil:
        cdef Py_ssize_t i
        cdef rde_recipe* recipe
        cdef double t = stage(self.problem, 0)
        for i in range(n_trials):
            recipe = draw_parameters(self, i)
            limit_by_stage(recipe, t)
            weight_guide(recipe, t)
            draw_donors(self, recipe, i, i if t < 0.5 else NO_SLOT)
        return 0

    cdef double elite_share(self) noexcept nogil:
        return self.p_best * (1 - stage(self.problem, 0) / 2)
