"""The one number that an optimizer sees, and the result that the harness decides."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cython_core import engineering
from cython_core.designs.catalog import VARIANTS
from cython_core.model import BatchModel
from cython_core.objective import Objective
from rde_mpi.problems import SUITES, Simulation, declare

HUGE = np.finfo(float).max


def problem_of(function, bounds, **declared):
    lower, upper = np.array(bounds, float).T
    simulation = Simulation(function, declared.get("constraints"), len(lower))
    rules = declare(lower, upper, **declared).rules(
        BatchModel(simulation, len(lower)), lower, upper
    )
    return Objective(rules, rules.decoding.lower, rules.decoding.upper, 10**6)


def listed(outcomes, **declared):
    """Return a problem whose point [i] has the i-th outcome."""
    return problem_of(lambda x: outcomes[int(x[0])], [(0, 99)], constraints="returned", **declared)


def numbers_of(problem, n):
    return problem(np.arange(n, dtype=float)[:, None])


def test_numbers_follow_the_feasibility_rules_at_every_scale_and_bear_arithmetic():
    scales = [1e-300, 1e-17, 1, 1e12, 1e30, 1e31, 1e200, 1e308]
    close = [scale * factor for scale in scales for factor in (1, 1 + 1e-13)]
    feasible = [(f, 0) for f in [*(-each for each in reversed(close)), *close]]
    infeasible = [(-HUGE, g) for g in [5e-324, *close, math.nan]]
    numbers = numbers_of(listed(feasible + infeasible), len(feasible + infeasible))
    assert (np.diff(numbers) > 0).all()
    assert np.isfinite((numbers**3).sum())


FINITE = st.floats(allow_nan=False, allow_infinity=False)


@settings(deadline=None)
@given(st.lists(st.tuples(FINITE, st.floats()), min_size=1, max_size=20), st.booleans())
def test_the_result_is_exactly_the_best_point_by_those_rules(outcomes, maximize):
    problem = listed(outcomes, maximize=maximize)
    numbers_of(problem, len(outcomes))

    def key(i):
        f, g = outcomes[i]
        return (0, -f if maximize else f) if g <= 0 else (math.inf if math.isnan(g) else g, 0)

    best = min(range(len(outcomes)), key=key)
    rules = problem.rules
    assert (rules.design[0], rules.value, rules.violation) == (
        best,
        outcomes[best][0],
        key(best)[0],
    )


def test_equalities_have_a_tolerance_and_inequalities_none():
    outcomes = [
        (0, 1e-300, [0, 0]),
        (1, 0, [0.5, -0.75]),
        (math.nan, 0, [0, 0]),
        (3, 0, [0.5, -0.5]),
    ]
    problem = listed(outcomes, tolerance=0.5)
    assert list(np.argsort(numbers_of(problem, 4))) == [3, 0, 1, 2]
    assert (problem.feasible_at, problem.rules.max_constraint) == (4, 0.5)


def test_a_point_outside_the_box_is_not_feasible():
    problem = problem_of(lambda x: (x[0], -1), [(0, 1)], constraints="returned")
    problem([[0.5], [-1e-9]])
    assert problem.rules.value == 0.5


def test_each_whole_number_and_choice_has_an_equal_share():
    declared = {"integrality": [True, False, True], "choices": {1: [8.4, 6, 6.16]}}
    problem = problem_of(lambda x: 0, [(-1.5, 2), (6, 8.4), (3, 3)], **declared)
    steps = (np.arange(1200) + 0.5) / 1200
    points = problem.lower + np.append(steps, [0, 1])[:, None] * (problem.upper - problem.lower)
    designs = problem.rules.decoding.designs(points)
    counts = [
        dict(zip(*np.unique(column, return_counts=True), strict=True)) for column in designs.T
    ]
    assert counts == [{-1: 301, 0: 300, 1: 300, 2: 301}, {6: 401, 6.16: 400, 8.4: 401}, {3: 1202}]


def test_an_algorithm_may_ask_for_f_g_and_h_at_one_evaluation_a_point():
    problem = listed([(1, [2, math.nan], 3), (4, [5, 6], 7)], maximize=True)
    f, g, h = problem.with_constraints([[0.0], [1.0]])
    assert (f.tolist(), g.tolist(), h.tolist()) == ([-1, -4], [[2, math.inf], [5, 6]], [[3], [7]])
    f, g, h = problem.with_constraints([1.0])
    assert (f, g.tolist(), h.tolist(), problem.n_evals) == (-4, [5, 6], [7], 3)


@pytest.mark.parametrize("number", VARIANTS)
def test_the_suites_best_known_designs_can_be_reached_and_have_no_error(number):
    rules, lower, upper, optimum = SUITES["engineering"].build(number, 1, 0)
    design = engineering(VARIANTS[number].name)
    problem = Objective(rules, lower, upper, 9)
    assert problem([lower, rules.decoding.point_of(design.best_x)])[1] == optimum
    assert (rules.design == design.best_x).all()
