"""Stored jobs on problems with constraints, discrete variables or a maximum."""

import math
import shutil

import h5py
import numpy as np
import pytest

from cython_core import engineering
from rde_mpi import benchmark, open_results
from rde_mpi.problems import SUITES

MODELS = """
from scipy.optimize import NonlinearConstraint
def profit(x):
    return 10 - x @ x
profit.bounds, profit.maximize, profit.integrality = [(-9, 9)] * 2, True, [True, False]
profit.constraints = NonlinearConstraint(lambda x: x[0], 7.5, 9)
def hopeless(x):
    return x[0], [2 - x[0]]
hopeless.bounds, hopeless.constraints, hopeless.optimum = [(0, 1)] * 3, "returned", 0
def hill(x):
    return 5 - x @ x
hill.bounds, hill.optimum = [(-1, 1)], 5
"""
JOB = "--runs 2 --max-evals 1000 --workers 1"


@pytest.fixture
def models(write):
    write("models.py", MODELS)


def version_of(path):
    with h5py.File(path) as file:
        return file.attrs["format_version"]


def test_a_study_stores_true_values_with_the_users_sign_and_replays(rde, models):
    table = rde(f"--problem models.py:profit models.py:hopeless {JOB}").out
    assert [line.split()[2:5] for line in table.splitlines()[2:4]] == [
        ["profit", "2", "2"], ["hopeless", "2", "0"],
    ]  # fmt: skip
    run = open_results("results").select(suite="profit")[0]
    assert run.feasible and run.best_x[0] == 8 and run.value == 10 - run.best_x @ run.best_x
    assert run.value == run.curve[-1] == run.improvements["error"][-1] == pytest.approx(-54)
    is_feasible = run.curve_evals >= run.feasible_at
    assert np.array_equal(run.violation_curve == 0, is_feasible)
    assert (run.curve[~is_feasible] == -math.inf).all()
    points, values = run.population(0)
    true = np.array([10 - x @ x for x in points if x[0] >= 8])
    assert (
        np.array_equal(values[points[:, 0] >= 8], true) and np.isnan(values[points[:, 0] < 8]).all()
    )
    first = {name: column[0] for name, column in run.stats.items()}
    assert [first[name] for name in ("best", "mean", "median", "sd", "worst")] == pytest.approx(
        [true.max(), true.mean(), np.median(true), true.std(ddof=1), true.min()]
    )
    assert first["share_feasible"] == len(true) / len(points) < 1

    run = open_results("results").select(feasible=False)[0]
    assert (run.value, run.violation, run.error) == (run.best_x[0], 2 - run.best_x[0], math.inf)
    assert rde("replay results").out.count("identical") == 4
    rde("pack results --out all.h5")
    assert version_of(run.path) == version_of("all.h5") == 2  # which earlier releases refuse


def test_the_direction_is_part_of_the_problem_and_errors_stay_positive(rde, models):
    rde(f"--problem models.py:hill --maximize {JOB}")
    run = open_results("results")[0]
    assert run.curve[0] > run.curve[-1] == run.error == 5 - run.value >= 0
    assert "already holds runs on hill" in rde(f"--problem models.py:hill {JOB}", status=2).err
    rde(f"--problem models.py:hill {JOB} --out plain")
    assert version_of(open_results("plain")[0].path) == 1


def test_an_algorithms_own_penalty_is_never_stored(tmp_path):
    def penalised(problem, rng):
        points = rng.uniform(problem.lower, problem.upper, (200, problem.dim))
        f, g, _ = problem.with_constraints(points)
        problem.record(points, f + 1e6 * g.clip(0).sum(axis=1))

    job = {"suite": "engineering", "functions": "three-bar-truss", "max_evals": 200, "runs": 1}
    (run,) = benchmark(penalised, **job, out=tmp_path)
    points, values = run.population(0)
    f, g = engineering("three-bar-truss")(points)
    np.testing.assert_array_equal(values, np.where((g <= 0).all(axis=1), f, np.nan))


def test_the_engineering_suite_goes_by_names_and_its_own_rules(rde):
    said = rde("--suite engineering --dry-run").err
    assert "15 engineering problems" in said and "30 runs of 15,000" in said
    table = rde(f"--suite engineering --functions gear-train,welded-beam-j4 {JOB}").out
    for name in ("gear-train", "welded-beam-j4"):
        run, design = open_results("results").select(function=name)[0], engineering(name)
        assert not design.faults(run.best_x) and run.value == design(run.best_x)[0]
        assert run.error == run.value - design.optimum and name in table
    assert rde("replay results --functions gear-train").out.count("identical") == 2
    assert "welded-beam" in rde("--suite engineering --functions beam", status=2).err
    assert "own dimension" in rde("--suite engineering --dim 10", status=2).err


def test_a_design_below_the_best_known_is_announced(rde, monkeypatch):
    from dataclasses import replace

    from cython_core.designs import problem

    named = problem.variant_named
    monkeypatch.setattr(problem, "variant_named", lambda name: replace(named(name), optimum=300.0))
    said = rde(f"--suite engineering --functions three-bar-truss {JOB}").err
    assert said.count("below the best known by 36") == 2


@pytest.mark.parametrize("ranks", [None, 2])
def test_programs_in_other_languages_run_on_them_unchanged(shell, root, models, ranks):
    programs = f"{root}/examples/competition_de.cpp:search"
    if shutil.which("octave-cli"):
        programs += f" {root}/examples/matlab/PSO.m"
    problems = (
        "--suite engineering --functions pressure-vessel" if ranks else "--problem models.py:profit"
    )
    shell.run(*shell.harness(f"{problems} --algorithm {programs} --runs 1 --max-evals 600", ranks))
    runs = list(open_results("results"))
    assert len(runs) == len(programs.split())
    assert all(run.feasible and not run.n_out_of_bounds for run in runs)


def test_cec2011_has_minionpys_problems(rde):
    theirs = pytest.importorskip("minionpy").CEC2011Functions
    assert SUITES["cec2011"].own_dims == {k: theirs(k).dimension for k in range(1, 23)}
    rde("--suite cec2011 --functions 1,13 --runs 1 --max-evals 200")
    for run in open_results("results"):
        assert [run.value] == theirs(run.function)([run.best_x.tolist()])
        assert "minionpy" in run.provenance["packages"]


def test_attributes_that_declare_nothing_are_ignored_with_a_word(rde, write):
    write("models.py", """
        class Model:
            maximize, constraints = True, [lambda x: x[0]]
            def __call__(self, x):
                return -x[0]
        own = Model()
        def misspelt(x):
            return -x[0]
        misspelt.maximise = True
        """)  # fmt: skip
    said = rde(f"--problem models.py:own models.py:misspelt --bounds 0 1 --dim 1 {JOB}").err
    for words in ("constraints is ignored", "add --maximize", "did you mean maximize?"):
        assert words in said
    assert [run.value for run in open_results("results")] == pytest.approx([-1] * 4)
