"""Any algorithm of five Python libraries, by its name there. Install the library first.

python -m rde_mpi --algorithm examples/libraries.py:mealpy:name=OriginalGWO,size=30

Each is seeded from the run's `rng`, paced to the budget, and restarted if it stops early.
"""

import inspect
import math
import pkgutil
import re

import numpy as np


class _Box:
    """The problem's free coordinates. Libraries refuse fixed ones, or divide by their width.

    For one that needs `least` coordinates, further ones that have no effect are added.
    """

    def __init__(self, problem, least=1):
        self._problem = problem
        self._free = np.flatnonzero(problem.lower < problem.upper)
        self.dim = max(len(self._free), least)
        self.lower = np.resize(problem.lower[self._free], self.dim)
        self.upper = np.resize(problem.upper[self._free], self.dim)

    def whole(self, points):
        points = np.asarray(points)
        whole = np.tile(self._problem.lower, (*points.shape[:-1], 1))
        whole[..., self._free] = points[..., : len(self._free)]
        return whole

    def evaluate(self, points):
        return self._problem(self.whole(points))


def _seed(rng):
    return int(rng.integers(1, 2**31))


def _keywords_of(*classes):
    """Return the names that the constructors of these classes and of their bases spell out."""
    signatures = [inspect.signature(base.__init__) for each in classes for base in each.__mro__]
    parameters = [each for own in signatures for each in own.parameters.values()]
    return {p.name for p in parameters if not p.kind.name.startswith("VAR")} - {"self"}


def _check_options(name, options, known):
    """These libraries drop an option that they do not know, without a word."""
    for key in sorted(options.keys() - known):
        raise ValueError(f"{name} would ignore {key}; choose from {', '.join(sorted(known))}")


def mealpy(problem, rng, name="OriginalGWO", size=50, **options):
    """Its schedules count epochs, whose cost is found on a stand-in function."""
    from mealpy import FloatVar, get_all_optimizers

    box, make = _Box(problem), get_all_optimizers(verbose=False)[name]
    _check_options(name, options, _keywords_of(make) - {"epoch", "pop_size"} | {"size"})

    def solve(function, n_epochs):
        theirs = {"obj_func": function, "bounds": FloatVar(box.lower, box.upper), "log_to": None}
        make(n_epochs, pop_size=size, **options).solve(theirs, seed=_seed(rng))

    calls = []
    solve(lambda x: calls.append(None) or 1 + np.abs(x - 1).sum(), n_epochs=20)
    while problem.remaining:
        n_epochs = math.ceil((problem.remaining - size) / ((len(calls) - size - 1) / 20))
        solve(box.evaluate, min(max(n_epochs, 2), 100_000))  # the most that it accepts


def pymoo(problem, rng, name="DE", **options):
    """`name` is a class in pymoo.algorithms.soo.nonconvex, such as GA, PSO or es.ES."""
    from pymoo.algorithms.soo.nonconvex import de
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize

    module, _, kind = name.rpartition(".")
    make = pkgutil.resolve_name(f"pymoo.algorithms.soo.nonconvex.{module or name.lower()}:{kind}")
    is_cma = "CMAES" in kind  # which hands its options to the cma package, to be checked there
    if not is_cma:
        parts = [de.Variant] if issubclass(make, de.DE) else []
        _check_options(name, options, _keywords_of(make, *parts))
    box = _Box(problem, least=2 if is_cma else 1)

    class Theirs(Problem):
        def _evaluate(self, points, out, *_, **__):
            out["F"] = box.evaluate(points)

    def record(algorithm):
        problem.record(box.whole(algorithm.pop.get("X")), algorithm.pop.get("F"))

    while problem.remaining:
        theirs = Theirs(n_var=box.dim, xl=box.lower.copy(), xu=box.upper.copy())
        minimize(
            theirs, make(**options), ("n_eval", problem.remaining), seed=_seed(rng), callback=record
        )


def niapy(problem, rng, name="GreyWolfOptimizer", **options):
    """Its schedules follow iters / max_iters, which is kept at the share of the budget spent."""
    from niapy.problems import Problem
    from niapy.task import Task
    from niapy.util.factory import get_algorithm

    needs_two = name.startswith(("Anarchic", "Monarch", "NelderMead"))
    box, usual = _Box(problem, least=2 if needs_two else 1), get_algorithm(name)
    known = _keywords_of(type(usual))
    if usual.population_size == 1:  # it moves one point, whatever it is told
        known.remove("population_size")
    _check_options(name, options, known)

    class Theirs(Problem):
        def _evaluate(self, x):
            return box.evaluate(x)

    class Paced(Task):
        def next_iter(self):
            super().next_iter()
            expected = math.ceil(self.iters * self.max_evals / max(self.evals, 1))
            self.max_iters = min(expected, self.max_evals)

    while problem.remaining:
        algorithm = get_algorithm(name, seed=_seed(rng), **options)
        theirs = Theirs(box.dim, box.lower, box.upper)
        algorithm.run(Paced(theirs, max_evals=problem.remaining, max_iters=problem.remaining))
        if algorithm.bad_run():  # outside the main process, it keeps an exception to itself
            raise algorithm.exception


def nevergrad(problem, rng, name="TwoPointsDE"):
    from nevergrad import optimizers, p

    box = _Box(problem, least=2 if "CMA" in name.upper() else 1)
    space = p.Array(init=rng.uniform(box.lower, box.upper), lower=box.lower, upper=box.upper)
    space.random_state.seed(_seed(rng))
    optimizer = optimizers.registry[name](space, budget=problem.max_evals)
    while problem.remaining:
        candidate = optimizer.ask()
        optimizer.tell(candidate, box.evaluate(candidate.value))


def minionpy(problem, rng, name="ARRDE", **options):
    """Among its names are ARRDE, j2020, NLSHADE_RSP and IMODE."""
    from minionpy import Minimizer, algorithms

    # Only its manual names the options, so this knows those of all its algorithms together.
    documented = re.findall(r'"(\w+)" *:|- [*`]{2}(\w+)[*`]{2}', inspect.getsource(algorithms))
    _check_options(name, options, {key for key in map("".join, documented) if not key.isupper()})
    box = _Box(problem)
    while problem.remaining:
        Minimizer(
            lambda points: box.evaluate(points).tolist(),
            list(zip(box.lower.tolist(), box.upper.tolist(), strict=True)),
            x0=[rng.uniform(box.lower, box.upper).tolist()],
            algo=name,
            maxevals=problem.remaining,
            seed=_seed(rng),
            options={"x_tol": -1.0, "f_tol": -1.0, **options},  # or it stops when it has converged
        ).optimize()
