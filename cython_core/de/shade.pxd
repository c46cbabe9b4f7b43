from cython_core._simd cimport rde_recipe
from cython_core.de.archive cimport Archive
from cython_core.de.memory cimport pick_cell
from cython_core.de.sampling cimport greater, lesser
from cython_core.de.search cimport Search


cdef class SuccessHistorySearch(Search):
    cdef Archive archive
    cdef double archive_rate
    cdef bint counts_ties  # as successes; a tie replaces its parent either way
    # The trials that replaced their parents in this generation, and what each gained.
    cdef Py_ssize_t n_winners
    cdef int[::1] winners
    cdef double[::1] gains

    # The steps of a generation. An algorithm provides plan and shrink.
    cdef int plan(self, Py_ssize_t n_trials) except -1 nogil
    cdef void select(self, Py_ssize_t n_trials) noexcept nogil
    cdef void adapt(self, Py_ssize_t n_trials) noexcept nogil
    cdef int shrink(self) except -1 nogil


# Fills in all of trial i's recipe but its donors and its jump.
cdef inline rde_recipe* draw_parameters(Search search, Py_ssize_t i) noexcept nogil:
    cdef rde_recipe* recipe = &search.trials.recipes[i]
    cdef Py_ssize_t cell = pick_cell(search.memory, search.random)
    recipe.base = search.population.rows[i]
    recipe.scale = recipe.guide_scale = search.random.scale(search.memory.scales[cell])
    recipe.rate = search.random.rate(search.memory.rates[cell], 0.1)
    recipe.forced = search.random.below(search.problem.dim)
    return recipe


# jSO's limits on F and CR early in a run (RDE's Eq. 18 and 19).
cdef inline void limit_by_stage(rde_recipe* recipe, double t) noexcept nogil:
    if t < 0.6:
        recipe.scale = recipe.guide_scale = lesser(recipe.scale, 0.7)
    if t < 0.5:
        recipe.rate = greater(recipe.rate, 0.7 if t < 0.25 else 0.6)


# jSO's weighted mutation: the pull to the guide grows during a run.
cdef inline void weight_guide(rde_recipe* recipe, double t) noexcept nogil:
    recipe.guide_scale = recipe.scale * (0.7 if t < 0.2 else 0.8 if t < 0.4 else 1.2)
