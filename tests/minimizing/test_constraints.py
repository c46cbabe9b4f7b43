"""`minimize` with constraints and discrete variables."""

import numpy as np
import pytest
import scipy.optimize
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, OptimizeWarning

from cython_core import engineering
from rde_mpi import InputError, minimize, scipy_method
from rde_mpi.algorithms.catalog import BUILT_IN

BOX = [(-3, 3)] * 2
JOB = {"seed": 0, "max_evals": 4000}


def bowl(x):
    return (x**2).sum(axis=-1)


def total(x):
    return x.sum(axis=-1)


@pytest.mark.parametrize(
    "constraints",
    [
        NonlinearConstraint(total, 2, np.inf),
        [NonlinearConstraint(lambda x: -x, [-9, -9], -1)],
        LinearConstraint([[1, 1]], 2, 5),
        Bounds(1, 2),
        ({"type": "ineq", "fun": lambda x, least: total(x) - least, "args": (2,)},),
    ],
)
@pytest.mark.parametrize("vectorized", [False, True])
def test_scipys_forms_of_an_inequality_hold_strictly(constraints, vectorized):
    found = minimize(bowl, BOX, constraints=constraints, vectorized=vectorized, **JOB)
    assert found.fun == bowl(found.x) == pytest.approx(2)
    assert found.success and found.maxcv == 0 and total(found.x) >= 2


def test_an_equality_holds_within_the_tolerance_through_scipy_too():
    equality = {"type": "eq", "fun": lambda x: total(x) - 2}
    found = scipy.optimize.minimize(
        bowl, [0, 0], method=scipy_method, bounds=BOX, constraints=equality,
        options={"tolerance": 0.5, **JOB},
    )  # fmt: skip
    assert found.fun == pytest.approx(1.5**2 / 2) and found.maxcv == pytest.approx(0.5)


@pytest.mark.parametrize("algorithm", BUILT_IN)
def test_every_algorithm_calls_each_function_once_with_allowed_values_only(algorithm):
    seen, checked = [], []

    def cost(x):
        seen.append(x.copy())
        x[:] = 99  # which the constraint must not see
        return bowl(seen[-1])

    found = minimize(
        cost, [(-3, 3), (-3, 3), (0, 9)], algorithm=algorithm, seed=0, max_evals=1500,
        constraints=NonlinearConstraint(lambda x: checked.append(x) or total(x), 4.2, np.inf),
        integrality=[False, True, False], choices={2: [0.5, 1.25, 9]},
    )  # fmt: skip
    seen = np.array(seen)
    assert len(seen) == found.nfev and np.array_equal(seen, checked)
    assert set(seen[:, 1]) <= set(range(-3, 4)) and set(seen[:, 2]) <= {0.5, 1.25, 9}
    assert found.fun == bowl(seen[(total(seen) >= 4.2) & (abs(seen[:, 0]) <= 3)]).min()


def both(x):
    return bowl(x), [2 - total(x)]


@pytest.mark.parametrize("workers", [2, map])
def test_workers_change_nothing(workers):
    job = {"constraints": "returned", "seed": 0, "max_evals": 200}
    assert minimize(both, BOX, workers=workers, **job).fun == minimize(both, BOX, **job).fun


def test_without_a_feasible_point_the_least_violation_is_no_success():
    found = minimize(bowl, BOX, constraints=NonlinearConstraint(total, 7, 8), **JOB)
    assert not found.success and (found.fun, found.maxcv) == pytest.approx((18, 1))


def test_a_callback_sees_designs_and_true_values_from_x0_on():
    results = []
    minimize(
        both, BOX, constraints="returned", choices={0: [-3, 0.9, 1]}, x0=[0.9, 1.1],
        callback=lambda intermediate_result: results.append(intermediate_result) or True,
    )  # fmt: skip
    points, values = results[0].population, results[0].population_energies
    assert [0.9, 1.1] in points.tolist()
    np.testing.assert_array_equal(values, np.where(total(points) >= 2, bowl(points), np.nan))


def test_a_built_in_design_brings_its_declarations_and_a_users_are_pointed_out():
    vessel = engineering("pressure-vessel")
    assert not vessel.faults(minimize(vessel, vessel.bounds, **JOB).x)

    def declared(x):
        return bowl(x)

    declared.constraints = Bounds(1, 2)
    with pytest.warns(OptimizeWarning, match="pass constraints=fun.constraints"):
        minimize(declared, BOX, max_evals=40)


@pytest.mark.parametrize(
    ("fun", "declared", "message"),
    [
        (bowl, {"integrality": [True] * 3}, "each of 2 variables"),
        (bowl, {"integrality": [0, 1], "bounds": [(0, 1), (0.2, 0.8)]}, "hold none"),
        (bowl, {"choices": {2: [1]}}, "count from 0 to 1"),
        (bowl, {"choices": {0: [4]}}, "outside its bounds"),
        (bowl, {"choices": {0: ["steel"]}}, "list of numbers"),
        (bowl, {"constraints": total}, "give a NonlinearConstraint"),
        (bowl, {"constraints": "return"}, "'returned' if"),
        (bowl, {"constraints": {"type": "leq", "fun": total}}, "'eq' or 'ineq'"),
        (bowl, {"constraints": LinearConstraint([[1, 1, 1]], 0, 1)}, "3 columns"),
        (bowl, {"constraints": NonlinearConstraint(total, 2, 1)}, "can never hold"),
        (bowl, {"constraints": NonlinearConstraint(total, [0, 0], 1)}, "1 values and has 2 limits"),
        (bowl, {"constraints": NonlinearConstraint(lambda x: x[0] > 0, 0, 1)}, "real numbers"),
        (bowl, {"constraints": Bounds(0, 1), "tolerance": -1}, "0 or more"),
        (bowl, {"constraints": "returned"}, r"must return \(f, g\)"),
        (both, {}, "declare constraints='returned'"),
        (lambda x: (0, x[x > 0]), {"constraints": "returned"}, "number of constraints changed"),
    ],
)
def test_a_bad_declaration_gets_its_cause(fun, declared, message):
    with pytest.raises(InputError, match=message):
        minimize(fun, **{"bounds": BOX} | declared, **JOB)
