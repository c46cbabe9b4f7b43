"""What was typed does what it seems to, or the job says so."""

from dataclasses import replace

import pytest

from rde_mpi import InputError, benchmark
from rde_mpi.algorithms import catalog

JOB = "--functions 1 --dim 10 --runs 2 --max-evals 200 --workers 1"
SEARCH = "def f(p, rng, size=5, **rest): p({} * rng.random((size, 10)))"


def test_a_parameter_without_effect_is_named(rde, write):
    write("mine.py", SEARCH.format(1))
    said = rde(f"{JOB} --algorithm mine.py:f --sweep popsize=1,2").err
    assert "are identical, so popsize had no effect" in said
    assert "identical" not in rde(f"{JOB} --algorithm mine.py:f --sweep size=5,50").err


def test_a_redo_names_the_labels_that_keep_the_old_code(rde, write):
    write("mine.py", SEARCH.format(1))
    rde(f"{JOB} --algorithm mine.py:f --sweep size=5,10,20")
    write("mine.py", SEARCH.format(2))
    said = rde(f"{JOB} --algorithm mine.py:f --sweep size=5,10 --redo").err
    assert "warning: f:size=20 ran other code" in said


def test_the_numbers_of_cec2024_are_not_mistaken_for_the_official_ones(rde):
    assert "F2 is withdrawn" in rde("--suite cec2024 --functions 1-29 --dry-run").err
    assert "F2" not in rde("--suite cec2024 --functions 1,3-30 --dry-run").err


def test_a_finished_job_of_an_earlier_revision_returns_its_runs(rde, monkeypatch, capsys):
    job = {"functions": 1, "dim": 10, "max_evals": 200, "workers": 1}
    benchmark("rde", **job, runs=1)
    monkeypatch.setitem(catalog.BUILT_IN, "rde", replace(catalog.BUILT_IN["rde"], revision=9))
    assert [run.revision for run in benchmark(["rde", "jso"], **job, runs=1)] == [1, 1]
    assert "stored runs of rde are of revision 1" in capsys.readouterr().err
    with pytest.raises(InputError, match="add mix_revisions=True"):
        benchmark("rde", **job, runs=2)
    runs = benchmark("rde", **job, runs=2, mix_revisions=True).select(algorithm="rde")
    assert [run.revision for run in runs] == [1, 9]
