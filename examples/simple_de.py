"""DE/rand/1/bin (Storn and Price, 1997), as a user's algorithm.

python -m rde_mpi --algorithm rde examples/simple_de.py:de:size=80
"""

import numpy as np


def de(problem, rng, size=50, scale=0.5, crossover_rate=0.9):
    x = rng.uniform(problem.lower, problem.upper, (size, problem.dim))
    values = problem(x)
    problem.record(x, values)
    members = np.arange(size)
    while problem.remaining:
        # Three distinct donors for each member, none of them the member itself.
        offsets = 1 + rng.random((size, size - 1)).argsort(axis=1)[:, :3]
        a, b, c = x[(members + offsets.T) % size]
        from_mutant = rng.random(x.shape) < crossover_rate
        from_mutant[members, rng.integers(problem.dim, size=size)] = True
        trials = np.where(from_mutant, a + scale * (b - c), x).clip(problem.lower, problem.upper)
        trial_values = problem(trials)
        wins = trial_values <= values
        x[wins], values[wins] = trials[wins], trial_values[wins]
        problem.record(x, values, success_rate=wins.mean())
