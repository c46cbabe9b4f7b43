"""`Results` as a notebook uses them."""

import math
import pickle

import pytest

import analysis
from rde_mpi import DamagedFile, InputError, open_results
from rde_mpi.problems import ALIASES


@pytest.fixture
def runs(folder):
    for function in (1, 5):
        folder.runs("a", [1, 2, 3], function=function, params={"size": 5, "seed": 9})
        folder.runs("b", [4, 5], function=function, params={"size": 10})
    return open_results(folder)


def test_results_have_a_length_and_positions_and_see_new_runs(runs, folder):
    assert (len(runs), runs[0].error, runs[-1].error) == (10, 1, 5)
    assert runs[1:3] == list(runs)[1:3]
    with pytest.raises(IndexError, match="10 runs"):
        runs[10]
    folder.runs("c", [6])
    assert (runs[10].algorithm, len(runs)) == ("c", 11)


def test_select_takes_fields_parameters_and_lists(runs):
    assert [run.error for run in runs.select(algorithm="a", function=5, index=[0, 2])] == [1, 3]
    assert len(runs.select(size=10).select(function="2-9")) == 2
    assert len(pickle.loads(pickle.dumps(runs.select(size=5)))) == 6
    with pytest.raises(InputError, match="did you mean function"):
        runs.select(functions=5)


@pytest.mark.parametrize("alias", [*ALIASES, "CEC2024"])
def test_select_finds_a_later_competition_among_cec2017s_runs(folder, alias):
    for function in (1, 2, 3):
        folder.runs("a", [1], function=function)
    folder.runs("a", [1], suite="cec2022")
    found = [(run.suite, run.function) for run in open_results(folder).select(suite=alias)]
    assert found == [("cec2017", 1), ("cec2017", 3)]


@pytest.mark.parametrize(
    ("stored", "given", "other"),
    [
        (0.1 + 0.2, 0.3, 0.3001),
        (math.nan, math.nan, 1.0),
        ([8, 4], (8, 4), [4, 8]),
        ({"a": 1}, {"a": 1}, {"a": 2}),
    ],
)
def test_select_finds_a_parameter_as_it_was_typed(folder, capsys, stored, given, other):
    folder.runs("meant", [1], params={"p": stored})
    folder.runs("other", [1], params={"p": other})
    assert [run.algorithm for run in open_results(folder).select(p=given)] == ["meant"]
    assert not capsys.readouterr().err


def test_a_value_that_no_run_has_is_named_once(runs, capsys):
    chosen = runs.select(algorithm=["a", "B"])
    assert len(list(chosen)) == 6
    assert (
        capsys.readouterr().err == "note: no run has algorithm 'B'; the stored runs have 'a', 'b'\n"
    )
    analysis.summary(runs.select(size=[5, 7]))
    assert "no run has size 7; the stored runs have 5, 10" in capsys.readouterr().err


def test_the_frame_has_a_row_per_run_and_the_parameters_last(runs):
    frame = runs.to_frame()
    assert list(frame.columns[-2:]) == ["size", "param_seed"]
    assert frame.groupby("size")["error"].mean().to_dict() == {5: 2, 10: 4.5}
    assert set(frame["seed"]) == {0}
    assert runs.select(algorithm="z").to_frame("curves").empty


def test_reprs_are_one_short_line(runs):
    assert repr(runs) == "<Results: 10 runs of a, b on cec2017 F1,5, D = 10>"
    assert repr(runs[0]) == "<Run 0 of a on cec2017 F1 D=10: error 1>"


def test_damage_is_reported_once_and_never_hidden(runs, folder):
    next(folder.path.rglob("run-000.h5")).write_bytes(b"damaged")
    heard = []
    assert len(list(open_results(folder, on_damage=lambda *told: heard.append(told)))) == 9
    assert len(heard) == 1
    assert "skipped" in analysis.report(runs, out=folder.path.parent, functions=5).read_text()
    with pytest.raises(DamagedFile):
        len(runs)


@pytest.mark.parametrize("command", [analysis.summary, analysis.compare, analysis.rank])
def test_analysis_takes_results_selections_and_lists_of_runs(runs, folder, command):
    folder.mean("paper", 1.0, 0.5)
    assert command(runs).render("csv") == command(folder).render("csv")
    expected = command(folder, functions=5).rows
    assert command(runs.select(function=5)).rows == expected
    assert command([run for run in runs if run.function == 5]).rows == expected


def test_export_takes_a_selection_and_a_frame_is_refused(runs, tmp_path):
    (path,) = analysis.export(runs.select(algorithm="b"), out=tmp_path / "b.csv")
    assert len(path.read_text().splitlines()) == 1 + 4
    with pytest.raises(InputError, match="DataFrame holds no runs"):
        analysis.summary(runs.to_frame())
