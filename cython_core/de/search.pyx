"""What every compiled algorithm does: sample the box, then advance until the budget is spent."""

from libc.math cimport NAN, isnan
from libc.string cimport memcpy

import numpy as np

from cython_core.recorder cimport Progress


cdef class Search:
    """One run. Subclasses provide `memory` and `advance`."""

    def __init__(self, Objective problem, rng, Py_ssize_t initial_size, Py_ssize_t final_size):
        # Fewer than four members could not supply a trial's distinct donors.
        if not 4 <= final_size <= initial_size <= problem.max_evals:
            raise ValueError(
                f"need 4 <= final_size <= initial_size <= max_evals, got {final_size}, "
                f"{initial_size} and {problem.max_evals}"
            )
        self.problem = problem
        self.random = Random(rng)
        self.trials = Trials(problem, rng, initial_size)
        self.population = Population(initial_size, problem.dim)
        self.initial_size, self.final_size = initial_size, final_size
        self.success_rate = self.gamma = NAN
        self.adapts_scale = True

    @classmethod
    def optimize(cls, problem, rng, **parameters):
        """The algorithm as an optimizer, with the signature that a user's has."""
        cls(problem, rng, **parameters).run()

    def run(self):
        cells = range(self.memory.n_cells)
        names = [f"memory_f_{cell}" for cell in cells if self.adapts_scale]
        names += [f"memory_cr_{cell}" for cell in cells]
        names += [] if isnan(self.gamma) else ["gamma"]
        cdef double[::1] state = np.zeros(len(names) + 1)
        if self.problem.recorder is not None:
            self.problem.recorder.begin(self.problem.dim, tuple(names))
        self.sample_box()
        with nogil:
            self.start()
            self.record(&state[0])
            while self.problem.n_evals < self.problem.max_evals:
                self.advance()
                self.record(&state[0])

    def sample_box(self):
        cdef Py_ssize_t i, j
        cdef double[:, ::1] rows = self.trials.rows
        cdef const double* lower = self.problem.box.lower
        cdef const double* upper = self.problem.box.upper
        for i in range(self.initial_size):
            for j in range(self.problem.dim):
                rows[i, j] = min(lower[j] + self.random.uniform() * (upper[j] - lower[j]), upper[j])
        if self.problem.x0 is not None:
            np.asarray(rows)[0, : self.problem.dim] = self.problem.x0

    cdef int start(self) except -1 nogil:
        cdef Py_ssize_t i
        self.problem.evaluate(&self.trials.rows[0, 0], self.initial_size, &self.trials.values[0])
        for i in range(self.initial_size):
            self.population.append(&self.trials.rows[i, 0], self.trials.values[i])
        self.population.rank()
        return 0

    cdef int advance(self) except -1 nogil:
        with gil:
            raise NotImplementedError

    cdef int record(self, double* state) except -1 nogil:
        cdef Py_ssize_t n = self.memory.n_cells
        cdef Progress progress = Progress(
            self.problem.n_evals, self.archive_size, self.success_rate, state
        )
        if self.problem.recorder is None:
            return 0
        if self.adapts_scale:
            memcpy(state, &self.memory.scales[0], n * sizeof(double))
            state += n
        memcpy(state, &self.memory.rates[0], n * sizeof(double))
        state[n] = self.gamma
        return self.problem.recorder.record(self.population, &progress)

    cdef double planned_size(self) noexcept nogil:
        """Linear population size reduction, before rounding (RDE's Eq. 21)."""
        return self.initial_size - (self.initial_size - self.final_size) * stage(self.problem, 0)
