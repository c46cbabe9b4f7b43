"""`minimize` beside SciPy's differential evolution, on the engineering suite and on CEC2006.

Both get the same function of batches and the same number of points. SciPy keeps its defaults,
except that it neither stops early nor polishes. The seeds are 0, 1, 2, ...
"""

import argparse
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from common import announce, time_suite
from scipy.optimize import NonlinearConstraint, differential_evolution

from cython_core import engineering
from cython_core.designs.catalog import FIRST_VARIANTS
from rde_mpi import minimize
from rde_mpi.console import format_table

CEC2006 = [f"g{k}" for k in range(1, 25) if k not in (12, 20)]
TOLERANCE = 1e-4  # of equalities, and of a solved CEC2006 problem's value
Problem = Any  # a vectorized function with the attributes of a user's problem


def cec2006(name: str) -> Problem:
    from pymoo.problems import get_problem

    theirs = get_problem(name)

    def problem(points: np.ndarray) -> tuple[np.ndarray, ...]:
        with np.errstate(all="ignore"):
            f, g, h = theirs.evaluate(points, return_values_of=["F", "G", "H"])
        return f[:, 0], g, h

    problem.__name__ = name
    vars(problem).update(
        bounds=np.column_stack([theirs.xl, theirs.xu]),
        constraints="returned",
        vectorized=True,
        optimum=float(theirs.pareto_front().min()),
    )
    return problem


def design(name: str) -> Problem:
    """Through Python, since `minimize` would otherwise call the compiled formulas directly."""
    compiled = engineering(name)

    def problem(points: np.ndarray) -> tuple[np.ndarray, ...]:
        return *compiled(points), np.empty((len(points), 0))

    problem.__name__ = name
    declared = "bounds", "optimum", "integrality", "choices"
    vars(problem).update({key: getattr(compiled, key) for key in declared})
    return problem


def ours(problem: Problem, max_evals: int, seed: int) -> np.ndarray:
    discrete = {key: getattr(problem, key, None) for key in ("integrality", "choices")}
    return minimize(
        problem, problem.bounds, constraints="returned", vectorized=True, max_evals=max_evals,
        seed=seed, **discrete,
    ).x  # fmt: skip


def scipys(problem: Problem, max_evals: int, seed: int) -> np.ndarray:
    bounds, choices = np.array(problem.bounds), getattr(problem, "choices", {})
    integrality = np.array(getattr(problem, "integrality", [False] * len(bounds)))
    for j, listed in choices.items():  # which it searches by their positions
        bounds[j], integrality[j] = (0, len(listed) - 1), True

    def decoded(x: np.ndarray) -> np.ndarray:
        points = np.array(x.T, ndmin=2)
        for j, listed in choices.items():
            points[:, j] = np.take(listed, points[:, j].round().astype(int))
        return points

    def excess(x: np.ndarray) -> np.ndarray:
        _, g, h = problem(decoded(x))
        columns = np.column_stack([g, abs(h) - TOLERANCE, np.zeros(len(g))])
        return np.nan_to_num(columns, nan=np.inf).T

    found = differential_evolution(
        lambda x: problem(decoded(x))[0] if x.size else [], bounds, integrality=integrality,
        constraints=NonlinearConstraint(excess, -np.inf, 0), vectorized=True, updating="deferred",
        maxiter=max_evals // (15 * len(bounds)) - 1, tol=0, atol=-1, polish=False, seed=seed,
    )  # fmt: skip
    return decoded(found.x)[0]


def score(
    solve: Callable, problem: Problem, max_evals: int, runs: int, margin: float
) -> np.ndarray:
    """Return the runs that end feasible, those that end within `margin`, and the CPU seconds."""
    started = time.process_time()
    designs = np.array([solve(problem, max_evals, seed) for seed in range(runs)])
    seconds = time.process_time() - started
    f, g, h = problem(designs)
    is_feasible = (g <= 0).all(axis=1) & (abs(h) <= TOLERANCE).all(axis=1)
    return np.array([sum(is_feasible), sum(is_feasible & (f - problem.optimum <= margin)), seconds])


def compare(problems: list[Problem], max_evals: int, runs: int, margin: Callable) -> None:
    scores = {
        each.__name__: np.concatenate(
            [score(solve, each, max_evals, runs, margin(each.optimum)) for solve in (ours, scipys)]
        )
        for each in problems
    }
    scores[f"all {runs * len(problems)} runs"] = sum(scores.values())
    header = ["problem", "feasible", "solved", "seconds", "SciPy: feasible", "solved", "seconds"]
    rows = [[name, *(f"{number:.4g}" for number in own.round(2))] for name, own in scores.items()]
    print(format_table(header, rows), end="\n\n", flush=True)


def compare_costs() -> None:
    """A run's file costs as much whatever the budget, so CEC2017 is timed at both."""
    settings = [("engineering", None, 15_000), ("cec2017", 10, 15_000), ("cec2017", 10, 100_000)]
    rounds = [
        [time_suite("rde", dim, suite=suite, max_evals=n)[0] / n for suite, dim, n in settings]
        for _ in range(7)
    ]
    for (suite, _, n), seconds in zip(settings, np.median(rounds, axis=0), strict=True):
        print(f"{suite}, stored runs of {n:,} evaluations: {1e9 * seconds:.0f} ns for each")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=4)
    runs = parser.parse_args().runs
    announce(one_core=True)
    compare_costs()
    designs = [design(variant.name) for variant in FIRST_VARIANTS]
    compare(designs, 15_000, runs, lambda optimum: 1e-8 * abs(optimum))
    compare([cec2006(name) for name in CEC2006], 50_000, runs, lambda optimum: TOLERANCE)


if __name__ == "__main__":
    main()
