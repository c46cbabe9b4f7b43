import math
import runpy
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.optimize

import rde_mpi
from rde_mpi import InputError, open_results

MINE = """
import random
import numpy as np

def endless(problem, rng, reach=100.0, note="none"):
    while True:
        try:
            problem(rng.uniform(-reach, reach, (7, problem.dim)))
        except Exception:
            pass

def stubborn(problem, rng):
    def safely(x):
        try:
            return problem(x)
        except:
            return 0
    while True:
        safely(problem.lower)

def careless(problem, rng):
    problem(np.random.uniform(size=problem.dim) + random.random())

def idle(problem, rng):
    pass

def bowl(x):
    return float(np.sum((x - 1) ** 2)) - 3
"""


@pytest.fixture(autouse=True)
def files(tmp_path, root):
    (tmp_path / "mine.py").write_text(MINE)
    shutil.copytree(root / "examples", tmp_path / "examples")


class TestAlgorithms:
    def test_even_an_endless_loop_stops_at_the_budget_and_escapes_are_counted(self, rde, small):
        rde(f"{small} --algorithm mine.py:endless:reach=101")
        for run in open_results("results"):
            assert (run.algorithm, run.n_evals, run.n_generations) == ("endless:reach=101", 2000, 0)
            assert run.params == {"reach": 101, "note": "none"}
            assert 100 < run.n_out_of_bounds < 300
            assert run.curve[0] > run.curve[-1] == run.error

    def test_ranks_workers_files_and_modules_all_give_the_same_bits(
        self, shell, small, fingerprint
    ):
        Path("moved").mkdir()
        shutil.copy("examples/simple_de.py", "moved/other.py")
        for out, code, ranks in (
            ("a", "examples/simple_de.py", None),
            ("b", "moved/other.py", 3),
            ("c", "examples.simple_de", 2),
        ):
            shell.run(*shell.harness(f"{small} --algorithm {code}:de:size=20 --out {out}", ranks))
        assert fingerprint("a") == fingerprint("b") == fingerprint("c")
        assert shell.run(*shell.harness("replay b")).out.count("identical") == 6

    def test_a_bare_except_cannot_keep_a_run_going(self, shell, small):
        shell.run(*shell.harness(f"{small} --algorithm mine.py:stubborn"))
        assert [run.n_evals for run in open_results("results")] == [2000] * 6

    def test_global_generators_differ_between_runs_and_repeat(self, rde, small):
        rde(f"{small} --algorithm mine.py:careless --workers 6")
        assert len({run.best_x[0] for run in open_results("results")}) == 6
        assert rde("replay results").out.count("identical") == 6

    def test_two_helpers_of_one_name_are_not_mistaken_for_each_other(self, shell, small):
        for folder in ("lr=1", "lr=2"):
            Path(folder).mkdir()
            shell.write(f"{folder}/ops.py", "")
            shell.write(f"{folder}/de.py", "def de(problem, rng):\n    import ops")
        job = f"{small} --algorithm lr=1/de.py:de second=lr=2/de.py:de"
        assert "lr=1/ops.py rather than" in shell.run(*shell.harness(job), status=2).err

    def test_replay_finds_the_code_of_a_moved_project_and_reports_its_errors(self, shell, small):
        Path("before").mkdir()
        shell.write(
            "before/f.py", "import os\ndef f(p, rng):\n    p(p.lower + int(os.getenv('N', 0)))"
        )
        shell.run(*shell.harness(f"{small} --algorithm before/f.py:f"))
        Path("before/f.py").rename("f.py")
        assert shell.run(*shell.harness("replay results")).out.count("identical") == 6
        said = shell.run(*shell.harness("replay results"), env={"N": "x"}, status=1).err
        assert "ValueError" in said
        assert "running.py" not in said

    def test_resuming_or_replaying_after_an_edit_is_refused(self, rde, small):
        job = f"{small} --algorithm mine.py:endless"
        rde(job)
        Path("mine.py").write_text(MINE.replace("(7,", "(8,"))
        said = rde(job, status=2).err
        assert "source changed" in said
        assert "another label" in said
        assert "edited" in rde("replay results", status=2).err
        rde(f"{small} --algorithm second=mine.py:endless")

    def test_a_bug_that_stored_nothing_can_be_fixed_and_rerun(self, rde, small):
        job = f"{small} --algorithm mine.py:idle"
        assert "without evaluating" in rde(job, status=1).err
        Path("mine.py").write_text(
            MINE.replace("rng):\n    pass", "rng):\n    problem(problem.lower)")
        )
        rde(job)
        assert [run.n_evals for run in open_results("results")] == [1] * 6

    @pytest.mark.parametrize(
        ("spec", "message"),
        [
            ("mine.py:absent", "no function 'absent'"),
            ("mine.py:endless:width=1", "width"),
            ("mine.py:bowl", "cannot be called as bowl(problem, rng)"),
            ("broken.py:f", "NameError at line 2"),
            ("nowhere:f", "No module named 'nowhere'"),
        ],
    )
    def test_code_that_cannot_run_is_named_before_the_job(self, rde, spec, message):
        Path("broken.py").write_text("\noops\n")
        assert message in rde(f"--algorithm {spec}", status=2).err
        assert not Path("results").exists()

    def test_a_users_analysis_py_does_not_get_in_the_way(self, shell, small):
        shell.write("analysis.py", "raise SystemExit('the wrong one')")
        assert "mean error" in shell.run(*shell.harness(small, 2)).out

    @pytest.mark.parametrize(
        "code", ["simple_de.py:de", "adapters.py:scipy_de", "adapters.py:ipop_cma"]
    )
    def test_the_examples_optimize_record_and_repeat(self, rde, code):
        rde(f"--algorithm examples/{code} --functions 1 --dim 10 --runs 1 --max-evals 6000")
        (run,) = open_results("results")
        # Not the last generation, which may follow a restart.
        assert run.stats["median"].min() < run.stats["median"][0] / 10
        assert (run.n_evals, run.n_out_of_bounds) == (6000, 0)
        assert run.population(-1)[1].min() == run.stats["best"][-1]
        assert "identical" in rde("replay results").out

    @pytest.mark.parametrize("bounds", [[(-5, 5)], [(-5, 5), (1, 1), (-500, 500)]])
    def test_the_adapters_take_one_coordinate_or_a_fixed_one(self, rde, write, bounds):
        write("bowl.py", f"def f(x): return ((x - 1) ** 2).sum()\nf.bounds = {bounds}")
        adapters = "examples/adapters.py:scipy_de examples/adapters.py:ipop_cma"
        rde(f"--algorithm {adapters} --problem bowl.py:f --runs 1 --max-evals 3000 --workers 1")
        runs = open_results("results")
        assert [(run.n_out_of_bounds, run.value < 1e-6) for run in runs] == [(0, True)] * 2

    def test_a_missing_library_is_named_before_the_job(self, rde, write):
        write("late.py", """
            def first(problem, rng):
                "Uses a rival."
                import rival
                problem(rng.uniform(problem.lower, problem.upper, (10, problem.dim)))
            def later(problem, rng):
                prepare()
                from rival.parts import solve
            def optional(problem, rng):
                try:
                    import other_rival
                except ImportError:
                    pass
            """)  # fmt: skip
        job = "--functions 1 --dim 10 --max-evals 10 --algorithm"
        said = rde(f"{job} late.py:first --dry-run", status=2).err
        assert "first imports rival, which is not installed" in said
        said = rde(f"{job} late.py:later late.py:optional --dry-run").err
        assert "warning: later imports rival" in said
        assert "other_rival" not in said

    def test_a_multiple_of_the_dimension_is_never_rounded_in_silence(self, rde, write):
        write("steps.py", "def f(problem, rng, step=1, size=1, reach=1.0): pass")
        entry = "steps.py:f:step=0.01*D,size=0.1*D,reach=0.01*D"
        said = rde(f"--algorithm {entry} --functions 1 --dim 30 --dry-run").err
        assert "warning: step=0.01*D is 0.3 but runs as 0" in said
        assert said.count("warning") == 1


class TestProblems:
    BOWL = "--problem mine.py:bowl --bounds -2e0 5 --dim 3 --runs 2 --max-evals 4000"

    def test_with_an_optimum_results_are_errors(self, shell):
        assert "mean error" in shell.run(*shell.harness(f"{self.BOWL} --optimum -3", 2)).out
        assert [0 <= run.error < 1e-8 for run in open_results("results")] == [True, True]
        assert shell.run(*shell.harness("replay results")).out.count("identical") == 2

    def test_results_below_the_optimum_get_a_warning(self, rde):
        assert "below the stated optimum, by up to 3" in rde(f"{self.BOWL} --optimum 0").err

    def test_without_an_optimum_results_are_values(self, rde, shell):
        assert "-3.00E+00" in rde(self.BOWL).out
        for run in open_results("results"):
            assert math.isnan(run.error)
            assert run.curve[-1] == run.value == pytest.approx(-3)
        assert (
            "-3.000000E+00" in shell.run(sys.executable, "-m", "analysis", "summary", "results").out
        )

    @pytest.mark.parametrize("algorithm", ["rde", "jso"])
    def test_a_changed_problem_is_refused_under_any_label(self, rde, algorithm):
        rde(self.BOWL)
        changed = f"{self.BOWL} --bounds 0 5 --algorithm {algorithm}"
        assert "bounds" in rde(changed, status=2).err

    @pytest.mark.parametrize(
        ("options", "message"),
        [
            ("mine.py:bowl", "has no bounds"),
            ("mine.py:bowl --bounds 0 1", "needs --dim"),
            ("mine.py:bowl --bounds 1 0 --dim 2", "lower first"),
            ("mine.py:bowl --bounds 0 inf --dim 2", "finite"),
            ("examples/lennard_jones.py:energy --dim 5", "21 bounds"),
            ("examples/lennard_jones.py:energy --functions 1", "replaces"),
        ],
    )
    def test_a_problem_that_is_not_fully_given_is_refused(self, rde, options, message):
        assert message in rde(f"--problem {options}", status=2).err

    def test_the_lennard_jones_optimum_is_the_relaxed_bipyramid(self, root):
        energy = runpy.run_path(str(root / "examples/lennard_jones.py"))["energy"]
        ring = [(0.96 * np.cos(a), 0.96 * np.sin(a), 0) for a in np.arange(5) * 2 * np.pi / 5]
        start = np.ravel([*ring, (0, 0, 0.57), (0, 0, -0.57)])
        relaxed = scipy.optimize.minimize(lambda x: energy(x[None])[0], start, jac="3-point")
        assert relaxed.fun == pytest.approx(energy.optimum, abs=1e-10)


class TestPythonCall:
    def test_equals_the_command_line(self, rde, small, fingerprint):
        rde(small)
        runs = rde_mpi.benchmark(functions=[1, 5], dim=10, runs=3, max_evals=2e3, out="python")
        assert len(list(runs)) == 6
        assert fingerprint("python") == fingerprint("results")

    def test_takes_functions_that_live_in_no_file(self, rde):
        notebook = {}
        exec(MINE, notebook)
        options = {
            "problem": notebook["bowl"],
            "bounds": [(0, 1), (0, 9)],
            "runs": 2,
            "max_evals": 500,
        }
        runs = rde_mpi.benchmark({"mine": notebook["endless"], "base": "jso"}, **options)
        assert [run.algorithm for run in runs] == ["base", "base", "mine", "mine"]
        exec(MINE.replace("(7,", "(8,"), notebook)
        with pytest.raises(InputError, match="source changed"):
            rde_mpi.benchmark({"mine": notebook["endless"]}, **options)

    def test_a_module_that_is_edited_in_a_session_runs_as_edited(self, rde):
        for version in (1, 2):
            Path("edited.py").write_text(f"def f(problem, rng):\n    problem([{version}] * 30)")
            runs = rde_mpi.benchmark(f"v{version}=edited:f", functions=1, runs=1)
        assert [run.best_x[0] for run in runs] == [1, 2]

    def test_a_closure_over_another_number_is_another_algorithm(self, rde):
        def make(number):
            return lambda problem, rng: problem([number] * 30)

        for _ in range(2):
            rde_mpi.benchmark(make(1), functions=1, runs=1)
        with pytest.raises(InputError, match="source changed"):
            rde_mpi.benchmark(make(2), functions=1, runs=1)

    def test_a_failing_run_raises(self, rde):
        with pytest.raises(RuntimeError, match="ZeroDivisionError"):
            rde_mpi.benchmark(lambda problem, rng: 1 / 0, functions=1, runs=1)

    def test_works_in_a_script_under_mpi(self, shell):
        shell.write(
            "script.py",
            f"{MINE}\nimport rde_mpi\n"
            "runs = rde_mpi.benchmark(endless, functions=1, max_evals=50)\n"
            "assert [run.provenance['rank'] for run in runs] == [0, 1, 2]\n",
        )
        assert shell.run("mpirun", "-n", 3, sys.executable, "script.py").err.count("Finished") == 1


def test_one_pair_of_bounds_serves_every_coordinate(shell):
    job = {"problem": np.sum, "bounds": (-1, 2), "runs": 1, "max_evals": 60}
    (run,) = rde_mpi.benchmark(**job, dim=3)
    assert run.best_x.shape == (3,)
    with pytest.raises(rde_mpi.InputError, match="needs --dim"):
        rde_mpi.benchmark(**job)
