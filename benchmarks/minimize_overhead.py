"""Time `minimize` against SciPy's vectorised differential evolution on a cheap objective."""

import time

import numpy as np
from common import announce
from scipy.optimize import differential_evolution

from rde_mpi import minimize

BOUNDS = [(-5.0, 5.0)] * 30
GENERATIONS, SCIPY_SIZE = 666, 15 * 30


def main() -> None:
    announce(one_core=True)
    ours, theirs = [], []
    for seed in range(7):
        start = time.perf_counter()
        result = differential_evolution(
            lambda x: (x * x).sum(axis=0), BOUNDS, maxiter=GENERATIONS, tol=0, polish=False,
            vectorized=True, updating="deferred", seed=seed,
        )  # fmt: skip
        middle = time.perf_counter()
        n_evals = (result.nit + 1) * SCIPY_SIZE
        minimize(
            lambda x: (x * x).sum(axis=1), BOUNDS, max_evals=n_evals, vectorized=True, seed=seed
        )
        theirs.append(middle - start)
        ours.append(time.perf_counter() - middle)
    print(
        f"{n_evals:,} evaluations of a sphere at D=30: {np.median(ours):.3f} s against SciPy's "
        f"{np.median(theirs):.3f} s, 1/{np.median(theirs) / np.median(ours):.0f} of the time"
    )


if __name__ == "__main__":
    main()
