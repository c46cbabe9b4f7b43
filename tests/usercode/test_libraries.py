"""The adapters in examples/libraries.py. `make test-package` installs the libraries.

mealpy has an environment of its own there, so `-k mealpy` must select all that needs it.
"""

import runpy

import numpy as np
import pytest

from cython_core import cec2017
from rde_mpi import open_results
from rde_mpi.usercode import UsersObjective

pytestmark = pytest.mark.libraries
NAMES = {
    "mealpy": ["OriginalGWO", "OriginalTLO", "OriginalHHO", "L_SHADE"],
    "pymoo": ["DE", "PSO", "ga.GA"],
    "niapy": ["GreyWolfOptimizer", "DifferentialEvolution", "HarrisHawksOptimization"],
    "nevergrad": ["TwoPointsDE", "CMA"],
    "minionpy": ["ARRDE", "j2020", "NLSHADE_RSP", "IMODE"],
}


@pytest.mark.parametrize("library", NAMES)
def test_each_adapter_optimizes_spends_the_budget_and_repeats(shell, root, fingerprint, library):
    entries = [f"{root}/examples/libraries.py:{library}:name={name}" for name in NAMES[library]]
    job = ["--functions", 1, "--dim", 10, "--runs", 2, "--max-evals", 3010, "--algorithm", *entries]
    said = shell.run(*shell.harness("--workers 1"), *job).err
    assert "warning" not in said
    shell.run(*shell.harness("--out ranks", 2), *job)
    assert fingerprint("results") == fingerprint("ranks")
    assert len(set(fingerprint("results").values())) == 2 * len(entries)
    for run in open_results("results"):
        assert (run.n_evals, run.n_out_of_bounds) == (3010, 0), run.algorithm
        assert run.error < run.curve[np.searchsorted(run.curve_evals, 50)] / 2, run.algorithm


@pytest.fixture
def run_adapter(root):
    adapters = runpy.run_path(str(root / "examples/libraries.py"))

    def run(library, max_evals=3010, **options):
        problem = UsersObjective(cec2017(1, 10), -100, 100, max_evals)
        rng = np.random.default_rng(0)
        problem.run(lambda *both: adapters[library](*both, **options), rng, ("cec2017", 1))
        return problem.best_value

    return run


@pytest.mark.parametrize("bounds", [[(-5, 5)], [(-5, 5), (2, 2), (-5, 5)]], ids=["one", "fixed"])
@pytest.mark.parametrize("library", NAMES)
def test_each_adapter_takes_one_coordinate_or_a_fixed_one(shell, root, library, bounds):
    shell.write("bowl.py", f"def f(x): return ((x - 2) ** 2).sum()\nf.bounds = {bounds}")
    entries = [f"{root}/examples/libraries.py:{library}:name={name}" for name in NAMES[library]]
    job = "--problem bowl.py:f --runs 1 --max-evals 2000 --workers 1 --algorithm"
    shell.run(*shell.harness(job), *entries)
    for run in open_results("results"):
        assert (run.n_evals, run.n_out_of_bounds) == (2000, 0), run.algorithm
        assert run.value < 0.1, run.algorithm


@pytest.mark.parametrize(
    ("library", "name", "known", "unknown"),
    [
        ("mealpy", "OriginalDE", {"wf": 0.3}, "F"),
        ("pymoo", "DE", {"CR": 0.9}, "popsize"),
        ("pymoo", "PSO", {"pop_size": 11}, "CR"),
        ("niapy", "DifferentialEvolution", {"differential_weight": 0.3}, "F"),
        ("niapy", "HillClimbAlgorithm", {"delta": 3}, "population_size"),
        ("minionpy", "LSHADE", {"population_size": 11}, "popsize"),
    ],
)
def test_an_option_has_an_effect_or_is_refused(run_adapter, library, name, known, unknown):
    assert run_adapter(library, 500, name=name, **known) != run_adapter(library, 500, name=name)
    with pytest.raises(ValueError, match=f"would ignore {unknown}; choose .*{next(iter(known))}"):
        run_adapter(library, name=name, **{unknown: 10})


@pytest.mark.parametrize(("name", "n_epochs"), [("OriginalGWO", 60), ("OriginalTLO", 30)])
def test_mealpys_schedule_spans_the_budget(run_adapter, monkeypatch, name, n_epochs):
    import mealpy

    seen, track = [], mealpy.Optimizer.track_optimize_step

    def watch(self, population, epoch, seconds):
        seen.append((epoch, self.epoch))
        track(self, population, epoch, seconds)

    monkeypatch.setattr(mealpy.Optimizer, "track_optimize_step", watch)
    run_adapter("mealpy", name=name)
    assert seen[-1] == (n_epochs - 1, n_epochs)


@pytest.mark.parametrize("name", ["MothFlameOptimizer", "HarrisHawksOptimization"])
def test_niapys_schedule_spans_the_budget(run_adapter, monkeypatch, name):
    from niapy.algorithms import basic

    kind, seen = getattr(basic, name), []
    iterate = kind.run_iteration

    def watch(self, task, *arguments, **keywords):
        seen.append((task.iters / task.max_iters, task.evals / 3010))
        return iterate(self, task, *arguments, **keywords)

    monkeypatch.setattr(kind, "run_iteration", watch)
    run_adapter("niapy", name=name)
    progress, spent = np.transpose(seen)
    assert np.abs(progress - spent).max() < 2 / len(seen)  # two iterations
    assert spent[-1] > 0.9
