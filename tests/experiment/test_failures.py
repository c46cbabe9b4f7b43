"""A problem or an algorithm that raises, crashes or hangs."""

import re
from pathlib import Path

import numpy as np
import psutil
import pytest

import analysis
from rde_mpi import benchmark, open_results

MODEL = """
import ctypes, math, subprocess
def f(x):
    if x[0] == 0.1 + 0.2:
        x[0] = 9
        raise ValueError("no mesh")
    if x[0] == 2:
        ctypes.string_at(0)
    if x[0] == 3:
        subprocess.run("echo $$ > simulator.pid; exec sleep 600", shell=True)
    return math.nan if x[0] == 4 else x[0]
f.bounds = [(0, 9)]
def g(x):
    return f(x), [6 - x[0]]
g.bounds, g.constraints = f.bounds, "returned"
def batch(points):
    return [f(x) for x in points]
batch.bounds, batch.vectorized = f.bounds, True
"""
PROBE = "def probe(p, rng, at=''): p([[0.1 + 0.2 if c == '1' else int(c)] for c in at[1:]])"


@pytest.fixture
def job(rde, write):
    write("model.py", MODEL), write("mine.py", PROBE)

    def run(points, more="", name="f", status=0):
        chosen = f"--problem model.py:{name} --algorithm mine.py:probe:at=x{points}"
        return rde(f"{chosen} --runs 1 --max-evals {len(points)} {more}", status)

    return run


@pytest.mark.parametrize(
    ("name", "point", "more", "cause", "x"),
    [
        ("f", 1, "", "no mesh", 0.1 + 0.2),
        ("batch", 1, "", "no mesh", 0.1 + 0.2),
        ("f", 2, "", "SIGSEGV", 2.0),
        ("f", 3, "--timeout 2", "longer than 2 s", 3.0),
    ],
)
def test_by_default_the_job_stops_with_the_run_the_point_and_the_way_on(
    job, name, point, more, cause, x
):
    said = job(f"5{point}6", more, name, status=1).err
    assert re.search(
        f"run 0 of probe.*{cause}.*at x = \\[{x!r}\\].*--keep.*--on-failure", said, re.S
    )


def test_with_continue_each_failure_is_counted_and_never_wins(job, rde):
    table = job("7123456", "--on-failure continue --timeout 2").out
    (run,) = open_results("results")
    assert (run.value, run.n_evals, run.n_failed) == (5, 7, 4)
    assert "failed evaluations" in table
    assert [(each["evaluation"], each["x"]) for each in run.failures] == [
        (2, [0.1 + 0.2]), (3, [2]), (4, [3]), (5, [4]),
    ]  # fmt: skip
    for each, cause in zip(run.failures, ["no mesh", "SIGSEGV", "longer", "NaN"], strict=True):
        assert cause in each["cause"]
    simulator = int(Path("simulator.pid").read_text())
    assert not psutil.pid_exists(simulator) or psutil.Process(simulator).status() == "zombie"


@pytest.mark.parametrize(("name", "value"), [("g", 7), ("batch", 5)])
def test_only_the_failing_point_of_a_batch_fails_also_before_constraints_are_known(
    job, rde, name, value
):
    job("1578", "--on-failure continue", name)
    (run,) = open_results("results")
    assert (run.value, run.n_failed) == (value, 1)
    assert "identical" in rde("replay results").out


def test_nan_is_counted_without_any_option(job):
    job("45")
    assert open_results("results")[0].n_failed == 1


def test_a_problem_that_never_works_stops_the_job(job):
    said = job("1" * 99, "--on-failure continue", status=1).err
    assert "all of its first 30 evaluations" in said and "no mesh" in said


def test_an_algorithm_may_still_catch_what_its_problem_raises(rde, write):
    write("model.py", MODEL)
    write("mine.py", "def g(p, rng):\n  try: p([0.1 + 0.2])\n  except ValueError: p([5.0])")
    rde("--problem model.py:f --algorithm mine.py:g --runs 1 --max-evals 1")
    assert open_results("results")[0].value == 5


def test_a_passed_function_gets_a_fresh_process_too(tmp_path):
    import os

    def f(x):
        return os._exit(3) if x[0] == 1 else x[0]

    job = {"bounds": [(0, 9)], "runs": 1, "max_evals": 3, "on_failure": "continue", "out": tmp_path}
    (run,) = benchmark(lambda p, rng: p([[3], [1], [2]]), problem=f, **job)
    assert (run.value, run.n_failed) == (2, 1)


@pytest.mark.parametrize("ranks", [None, 2])
def test_failing_algorithms_are_reported_after_all_else_is_done(shell, write, ranks):
    write("mine.py", "import os\ndef raises(p, rng): 1 / 0\ndef dies(p, rng): os.abort()")
    job = "--algorithm mine.py:raises mine.py:dies rde --functions 1 --max-evals 600 --runs 2"
    ended = shell.run(*shell.harness(f"{job} --on-failure continue", ranks), status=1)
    assert re.search("runs 0-1 of raises.*ZeroDivision.*runs 0-1 of dies.*SIGABRT", ended.err, re.S)
    rows = [line.split() for line in ended.out.splitlines()[2:5]]
    assert [[row[0], *row[3:5]] for row in rows] == [
        ["raises", "0", "2"], ["dies", "0", "2"], ["rde", "2", "0"],
    ]  # fmt: skip
    assert np.array_equal([run.index for run in open_results("results")], [0, 1])


def test_an_evaluation_that_is_stuck_is_named(job, monkeypatch):
    from rde_mpi.parallel import slate

    monkeypatch.setattr(slate, "_SECONDS_FOR_THE_FIRST", 0.0)
    monkeypatch.setattr(slate, "_LEAST_SECONDS_STUCK", 0.0)
    Path("model.py").write_text(MODEL.replace("600", "3"))
    assert re.search(r"run 0 of probe.* s on x = \[3.0\]; --timeout", job("3").err)


def test_a_simulator_that_goes_away_stops_the_job_and_its_failures_are_forgotten(rde, write):
    write("model.py", """
        import os, time
        def f(x):
            if x[0] == 10 and not os.path.exists("mended"):
                open("gone", "w").close()
            time.sleep(0.06 * (x[0] in (9, 20)) + 0.001)
            return None if os.path.exists("gone") else x[0]
        """)  # fmt: skip
    write("mine.py", "def g(p, rng): p([[k] for k in range(50)])")
    job = "--problem model.py:f --bounds 0 50 --dim 1 --algorithm mine.py:g --runs 1 --max-evals 50"
    assert "a point that had worked" in rde(f"{job} --on-failure continue", status=1).err
    Path("gone").rename("mended")
    rde(f"{job} --on-failure continue")
    (run,) = open_results("results")
    assert (run.n_failed, run.provenance["n_from_journal"]) == (0, 10)


def test_a_long_row_of_failures_of_a_problem_that_works_stops_nothing(job):
    job("5" + "1" * 40, "--on-failure continue")
    assert open_results("results")[0].n_failed == 40


def test_unlike_time_limits_are_pointed_out(job):
    job("15", "--on-failure continue --timeout 50")
    assert "under --timeout 50" in job("51", "--on-failure continue --timeout 60").err
    assert any("unlike time limits" in each for each in analysis.summary("results").caveats)
