"""Other libraries' optimizers as a user's algorithms. The problem ends each at the budget.

python -m rde_mpi --algorithm examples/adapters.py:scipy_de examples/adapters.py:ipop_cma
"""

import numpy as np


def scipy_de(problem, rng, popsize=15):
    """`scipy.optimize.differential_evolution`, restarted whenever it converges."""
    from scipy.optimize import differential_evolution

    def record(intermediate_result):
        problem.record(intermediate_result.population, intermediate_result.population_energies)

    while problem.remaining:
        differential_evolution(
            lambda columns: problem(columns.T),  # SciPy's batches hold one point per column
            np.column_stack([problem.lower, problem.upper]),
            popsize=popsize,
            maxiter=problem.max_evals,
            tol=0,  # the default is relative to the value, so an offset would stop it early
            polish=False,
            vectorized=True,
            updating="deferred",
            seed=rng,
            callback=record,
        )


def ipop_cma(problem, rng, sigma=0.2):
    """CMA-ES from the `cma` package, restarted with twice the population whenever it stops."""
    import cma

    # It takes no fixed coordinate, and needs two. A lone one gets a twin that has no effect.
    free = np.flatnonzero(problem.lower < problem.upper)
    searched = np.resize(free, max(len(free), 2))
    lower, upper = problem.lower[searched], problem.upper[searched]
    widths = upper - lower
    size = 4 + int(3 * np.log(len(searched)))
    while problem.remaining:
        strategy = cma.CMAEvolutionStrategy(
            rng.uniform(lower, upper),
            sigma * widths.max(),
            {
                "bounds": [lower.tolist(), upper.tolist()],
                "CMA_stds": widths / widths.max(),
                "popsize": size,
                "seed": int(rng.integers(1, 2**31)),
                "verbose": -9,
            },
        )
        while not strategy.stop():
            asked = strategy.ask()
            points = np.tile(problem.lower, (len(asked), 1))
            points[:, free] = np.array(asked)[:, : len(free)]
            values = problem(points)
            strategy.tell(asked, values.tolist())
            problem.record(points, values, sigma=strategy.sigma)
        size *= 2
