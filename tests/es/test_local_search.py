import numpy as np
import pytest
from scipy.optimize import rosen

from cython_core.es.local_search import damped_bfgs, forward_gradient, local_search, newton_step


def rosenbrock(points):
    return rosen(points.T)


def test_it_follows_a_curved_valley(make_view):
    point, value = local_search(make_view(rosenbrock, 2), np.array([-1.2, 1]), 1000)
    assert point == pytest.approx([1, 1], abs=1e-3)
    assert value == rosen(point)


def test_it_finds_a_minimum_on_a_face_without_leaving_the_box(make_view):
    view = make_view(lambda x: (x[:, 0] - 150) ** 2 + (x[:, 1] - x[:, 0] / 2) ** 2, 2)
    point, _ = local_search(view, np.zeros(2), 1000)
    assert point == pytest.approx([100, 50], abs=1e-3)
    assert view.problem.n_out_of_bounds == 0


@pytest.mark.parametrize("limit", [1, 3, 4, 40])
@pytest.mark.parametrize("by_budget", [False, True])
def test_it_respects_its_limit_and_the_budget(make_view, limit, by_budget):
    view, start = (
        make_view(rosenbrock, 2, max_evals=limit if by_budget else 999),
        np.array([5.0, 1]),
    )
    _, value = local_search(view, start, 999 if by_budget else limit)
    assert limit - 2 <= view.problem.n_evals <= limit
    assert value <= rosen(start)


def test_a_lucky_difference_point_is_not_its_result(make_view):
    view = make_view(lambda x: -1e-7 * x[:, 0], 1)
    assert local_search(view, np.zeros(1), 100)[1] == 0 > view.problem.best_value


def test_differences_point_away_from_zero_but_stay_inside(make_view):
    view, point = make_view(lambda x: x @ [1.0, 2, 3], 3), np.array([0.5, -4, 100])
    assert forward_gradient(view, point, 292.5) == pytest.approx([1, 2, 3])
    assert (np.diag(view.batches[0] - point) * 2**26).tolist() == [1, -4, -100]


def test_the_gradient_holds_a_coordinate_only_against_its_bound():
    step = newton_step(2 * np.eye(3), np.array([100.0, 100, 99]), np.array([-4.0, 4, -4]))
    assert step.tolist() == [0, -2, 1]


@pytest.mark.parametrize(("change", "curvature"), [(3.0, 3), (-1.0, 0.2)])
def test_bfgs_learns_the_curvature_but_keeps_it_positive(change, curvature):
    hessian = damped_bfgs(np.eye(2), np.array([1.0, 0]), np.array([change, 0]))
    assert hessian == pytest.approx(np.diag([curvature, 1]))
