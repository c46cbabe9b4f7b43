"""The synchronous generation that the SHADE family and RDE share."""

import numpy as np

from cython_core.de.trials cimport gain_over, wins
from cython_core.objective cimport Objective


cdef class SuccessHistorySearch(Search):
    def __init__(
        self, Objective problem, rng, Py_ssize_t initial_size, Py_ssize_t final_size,
        double archive_rate,
    ):
        super().__init__(problem, rng, initial_size, final_size)
        self.archive_rate = archive_rate
        self.archive = Archive(int(archive_rate * initial_size + 0.5), problem.dim, self.random)
        self.winners = np.zeros(initial_size + 1, np.intc)
        self.gains = np.zeros(initial_size)

    cdef int advance(self) except -1 nogil:
        cdef Py_ssize_t n_trials = min(
            self.population.size, self.problem.max_evals - self.problem.n_evals
        )
        self.plan(n_trials)
        self.trials.run(n_trials)
        self.select(n_trials)
        self.adapt(n_trials)
        self.population.rank()
        self.shrink()
        self.archive_size = self.archive.size
        return 0

    cdef int plan(self, Py_ssize_t n_trials) except -1 nogil:
        with gil:
            raise NotImplementedError

    cdef void select(self, Py_ssize_t n_trials) noexcept nogil:
        cdef Py_ssize_t i, k, n_winners = 0, n_successes = 0
        cdef const double* trial_values = &self.trials.values[0]
        cdef const double* values = self.population.values
        cdef int* winners = &self.winners[0]
        cdef const rde_recipe* recipes = self.trials.recipes
        # Listing the winners first spares a branch that would mispredict.
        for i in range(n_trials):
            winners[n_winners] = i
            n_winners += wins(trial_values[i], values[i])
        for k in range(n_winners):
            i = winners[k]
            self.gains[k] = gain_over(values[i], trial_values[i])
            if self.counts_ties or trial_values[i] < values[i]:
                n_successes += 1
                self.memory.observe(recipes[i].scale, recipes[i].rate, self.gains[k])
                self.archive.add(self.population.rows[i], values[i])
            self.population.put(i, &self.trials.rows[i, 0], trial_values[i])
        self.n_winners = n_winners
        self.success_rate = <double>n_successes / n_trials

    cdef void adapt(self, Py_ssize_t n_trials) noexcept nogil:
        self.memory.learn()

    cdef int shrink(self) except -1 nogil:
        with gil:
            raise NotImplementedError
