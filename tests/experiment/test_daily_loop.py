"""Edit and rerun: --redo, stored source, sweeps, typed parameters, the disk and the debugger."""

import os
import pty
import re
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest

import rde_mpi
from rde_mpi import open_results
from rde_mpi.store import relabelling

JOB = "--functions 1 --dim 10 --runs 2 --max-evals 200"
MINE = """
import steps
def f(problem, rng, size=20, clamp=True, mode="a", rate=0.5, limit=None):
    while True:
        points = rng.random((size, problem.dim)) + steps.SHIFT
        problem.record(points, problem(points))
"""


@pytest.fixture(autouse=True)
def files(write):
    write("mine.py", MINE)
    write("steps.py", "SHIFT = 1")


def shifts(out="results"):
    return {run.algorithm: int(run.best_x[0]) for run in open_results(out) if run.source_hash}


@pytest.fixture
def versions(rde, write):
    """Three versions of `f`, beside `rde`."""
    for shift in (1, 2, 3):
        write("steps.py", f"SHIFT = {shift}")
        rde(f"{JOB} --algorithm rde mine.py:f --redo")


def test_redo_keeps_each_version_whole_under_a_numbered_label(rde, write, fingerprint):
    job = f"{JOB} --algorithm rde mine.py:f"
    rde(job)
    before = fingerprint("results")
    write("steps.py", "SHIFT = 2")
    assert "add --redo to start afresh and keep those as 'f@1'" in rde(job, status=2).err
    assert "kept as f@1" in rde(f"{job} --redo").err
    renamed = {("f@1" if key[0] == "f" else key[0], *key[1:]): x for key, x in before.items()}
    assert renamed.items() <= fingerprint("results").items()
    assert "Nothing to do" in rde(f"{job} --redo").err
    rde(f"{job} --redo f")
    assert shifts() == {"f@1": 1, "f@2": 2, "f": 2}
    assert "missing:" not in rde("status --verify").out


def test_a_redo_that_is_cut_short_loses_nothing(rde, write, monkeypatch):
    rde(f"{JOB} --algorithm mine.py:f")
    write("steps.py", "SHIFT = 2")
    relabel = relabelling._relabel_result

    def only_the_first(path, label):
        if path.name != "run-000.h5":
            raise KeyboardInterrupt
        relabel(path, label)

    with monkeypatch.context() as patch:
        patch.setattr(relabelling, "_relabel_result", only_the_first)
        rde(f"{JOB} --algorithm mine.py:f --redo", status=130)
    rde(f"{JOB} --algorithm mine.py:f --redo")
    assert [run.algorithm for run in open_results("results")] == ["f", "f", "f@1", "f@1"]


def test_a_job_that_is_still_running_stores_nothing_under_a_label_started_afresh(rde, write):
    write("mine.py", """
        from pathlib import Path
        from rde_mpi.store import relabel
        def f(problem, rng):
            if list(Path("results/f").rglob("*.h5")):
                relabel(Path("results"), "f", "f@1")  # as another job's --redo begins
            problem(rng.random((200, 10)))
        """)  # fmt: skip
    assert "was removed" in rde(f"{JOB} --algorithm mine.py:f --workers 1", status=1).err
    assert [run.algorithm for run in open_results("results")] == ["f@1"]
    assert not list(Path().rglob("*.partial"))


def test_stored_source_is_recovered_and_replayed_but_only_when_asked_for(rde, versions):
    rde("pack results --out all.h5")
    for place in ("results", "all.h5"):
        assert "--stored-source" in rde(f"replay {place}", status=2).err
    Path("mine.py").unlink()
    assert "--stored-source" in rde("replay all.h5", status=2).err
    assert rde("replay all.h5 --stored-source").out.count("identical") == 8
    folder = Path(rde("source replayed --algorithm f@2").out.split()[-1])
    assert {path.name: path.read_text() for path in folder.iterdir()} == {
        "mine.py": MINE.lstrip(),
        "steps.py": "SHIFT = 2",
    }


def test_source_writes_every_version_behind_a_label(rde, write):
    for budget in (100, 200):
        write("one.py", f"def f(p, rng): p(rng.random(({budget}, 10)))")
        rde(f"{JOB} --algorithm one.py:f --out r{budget}")
    assert "2 versions of f" in rde("source r100 r200").err
    texts = sorted(path.read_text() for path in Path("source").glob("f-*/one.py"))
    assert len(texts) == 2 and "(100, " in texts[0] and "(200, " in texts[1]


def test_replay_runs_no_file_that_came_with_the_results(rde, write):
    write("theirs/mine.py", "open('ran', 'w')\ndef f(p, rng): p(rng.random((200, 10)))")
    rde(f"{JOB} --algorithm theirs/mine.py:f --out theirs")
    Path("ran").unlink()
    assert "lies among the results" in rde("replay theirs", status=2).err
    assert not Path("ran").exists()


def test_the_source_of_a_passed_function_is_stored_to_be_read(rde):
    def search(problem, rng):
        problem(rng.random(30))  # as it was

    rde_mpi.benchmark(search, functions=1, runs=1, max_evals=1)
    rde("source results")
    assert "# as it was" in Path("source/search/passed-in-python.py").read_text()


def test_a_sweep_runs_a_grid_in_numeric_order_for_the_entries_that_have_its_parameters(rde):
    grid = "--sweep size=10,5,2*D clamp=no jump_rate=0.1,0.05"
    table = rde(f"{JOB} --runs 1 --algorithm mine.py:f:rate=1 x=rde jso {grid}").out
    labels = [f"f:rate=1,size={size},clamp=no" for size in ("5", "10", "2*D")]
    labels += ["x:jump_rate=0.05", "x:jump_rate=0.1", "jso"]
    assert [line.split()[0] for line in table.splitlines()[2:]] == labels
    runs = {run.algorithm: run for run in open_results("results")}
    assert [runs[label].stats["size"][0] for label in labels[:3]] == [5, 10, 20]
    assert runs[labels[3]].params["jump_rate"] == 0.05
    assert rde("replay results").out.count("identical") == 6


def test_a_sweep_from_python_equals_the_command_lines(rde, fingerprint):
    rde(f"{JOB} --dim 10,30 --sweep initial_size=2*D,10")
    options = {"functions": 1, "dim": [10, 30], "runs": 2, "max_evals": 200, "out": "python"}
    runs = rde_mpi.benchmark(sweep={"initial_size": [10, "2*D"]}, **options)
    assert {run.params["initial_size"] for run in runs} == {10, 20, 60}
    assert fingerprint("python") == fingerprint("results")


def test_a_value_is_read_by_the_type_of_the_default(rde):
    rde(f"{JOB} --algorithm mine.py:f:clamp=off,mode=1,size=1e1,rate=1,limit=None")
    params = next(iter(open_results("results"))).params
    assert repr(params) == repr(
        {"size": 10, "clamp": False, "mode": "1", "rate": 1.0, "limit": None}
    )


def test_a_word_for_false_gets_a_warning_where_it_stays_text(rde):
    said = rde(f"{JOB} --algorithm mine.py:f:limit=no,mode=off --dry-run").err
    assert "limit gets the text 'no', which Python takes as true" in said
    assert "gets the text" not in rde(f"{JOB} --algorithm mine.py:f:mode=off --dry-run").err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--algorithm mine.py:f:clamp=None", "true or false"),
        ("--algorithm mine.py:Swarm.run", "at the top level of the file"),
        ("--algorithm mine.py:f:clamp=2", "true or false"),
        ("--algorithm mine.py:f:size=ten", "must be a number"),
        ("--algorithm mine.py:f --sweep sise=1,2", "did you mean size?"),
        ("--algorithm rde:jump_rate=1*D", "from 0 to 1"),
        ("--sweep jump_rat=0,1", "did you mean jump_rate?"),
        ("--sweep jump_rate", "lists no values"),
        ("--sweep jump_rate=0,0", "two entries"),
        ("--sweep jump_rate=0,2", "from 0 to 1"),
        ("--algorithm rde:gamma=1 --sweep gamma=0", "both set"),
        ("--redo jso", "not in this job"),
        ("--redo --shard 1/2", "without --shard"),
    ],
)
def test_what_cannot_be_meant_is_refused(rde, options, message):
    assert message in rde(f"{JOB} {options}", status=2).err
    assert not Path("results").exists()


def test_a_dry_run_announces_a_swarms_size_and_writes_nothing(rde):
    job = f"{JOB} --algorithm mine.py:f --max-evals 20000"
    printed = rde(f"{job} --dry-run")
    assert (printed.out, Path("results").exists()) == ("", False)
    announced = float(re.search(r"up to about ([\d.]+) MB", printed.err)[1]) * 1e6
    rde(job)
    assert 0.9 < announced / sum(p.stat().st_size for p in Path().rglob("*.h5")) < 1.3


def test_a_job_stops_as_soon_as_its_runs_show_that_it_will_not_fit(rde, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=60e6))
    job = f"{JOB} --algorithm mine.py:f --max-evals 20000 --runs 40 --workers 1"
    said = rde(job, status=1).err
    assert "warning: only 60.0 MB is free" in said
    assert re.search(r"the rest needs about \d+.\d MB .* 60.0 MB free", said)
    assert 1 <= len(list(open_results("results"))) <= 3
    assert "--populations first" in rde(job, status=2).err


def test_breakpoint_works_with_one_worker_on_a_terminal_and_says_so_elsewhere(shell, write):
    write("bug.py", "def f(p, rng):\n    x = 1\n    breakpoint()\n    p([x] * 10)")
    job = f"{JOB} --algorithm bug.py:f --runs 1 --workers 1"
    assert "breakpoint() needs the terminal" in shell.run(*shell.harness(job), status=1).err
    leader, follower = pty.openpty()
    os.write(leader, b"p 6 * 7\n!p([5] * 10); print('typed')\nc\n")
    printed = shell.run(*shell.harness(job), stdin=follower).out
    os.close(leader), os.close(follower)
    assert "(Pdb) 42" in printed
    assert "typed" in printed
    assert [run.n_evals for run in open_results("results")] == [2]
