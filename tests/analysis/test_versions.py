"""Runs of two versions of the code are never taken together without a word."""

from types import SimpleNamespace

import pytest

import analysis
from analysis.load.pooling import check_alike
from rde_mpi import InputError, open_results
from rde_mpi.store import Series, Version, name_versions

OLD, NEW = "a" * 64, "b" * 64


def store(folder, label, size, fingerprint, started, **settings):
    code = {"algorithm_name": "search", "fingerprint": fingerprint, "source_hash": fingerprint}
    times = {"started": started, "seconds": 1, "cpu_seconds": 1}
    provenance = times | {"job": "j", "rank": 0, "n_ranks": 1, "host": "h"}
    folder.runs(
        label, [size, size + 1], params={"size": size}, provenance=provenance, **code | settings
    )


@pytest.fixture
def partly_redone(folder):
    for label, size in (("s5@1", 5), ("s10@1", 10), ("s20", 20)):
        store(folder, label, size, OLD, started=1)
    for label, size in (("s5", 5), ("s10", 10)):
        store(folder, label, size, NEW, started=2)
    return folder


def test_sensitivity_draws_the_latest_code_and_names_what_it_leaves_out(partly_redone, capsys):
    (axes,) = analysis.plot("sensitivity", partly_redone).axes
    assert [text.get_text() for text in axes.get_xticklabels()] == ["5", "10"]
    assert axes.get_title("left") == f"search, version {NEW[:12]}"
    assert f"version {NEW[:12]}: s5@1, s10@1, s20" in capsys.readouterr().err


def test_a_sweep_of_earlier_code_is_said_to_be_one(partly_redone, capsys):
    analysis.plot("sensitivity", partly_redone, algorithm=["s5", "s10@1", "s20"])
    assert "not the version of search that ran last" in capsys.readouterr().err


@pytest.mark.parametrize("command", ["summary", "compare", "rank", "timing"])
def test_tables_say_when_an_edit_could_pass_for_a_parameter(partly_redone, command):
    table = getattr(analysis, command)
    mixed = table(partly_redone, algorithm=["s10", "s20"])
    assert f"{NEW[:12]} for s10; {OLD[:12]} for s20" in mixed.render("latex")
    for labels in (["s5", "s10"], ["s5", "s5@1"]):
        assert "version" not in table(partly_redone, algorithm=labels).render()


@pytest.mark.parametrize("unlike", [{"revision": 1, "first": 2}, {"fingerprint": NEW, "dim": 30}])
def test_two_versions_under_one_label_are_named(folder, unlike, cli, tmp_path):
    folder.runs("a", [1, 2], fingerprint=OLD)
    folder.runs("a", [3, 4], **{"fingerprint": OLD} | unlike)
    (caveat,) = analysis.summary(folder).caveats
    assert caveat.startswith("a has runs of unlike versions") and OLD[:12] in caveat
    assert caveat in cli("export", folder, "--out", tmp_path / "export").err


@pytest.mark.parametrize("field", ["inputs", "problem_inputs"])
def test_runs_that_read_unlike_data_are_refused(field):
    series = Series(algorithm="a", algorithm_name="a", suite="s", function=1, dim=2, max_evals=9)
    read = [{}, {"table.csv": {"sha256": "1"}}, {"table.csv": {"sha256": "2"}}]
    with pytest.raises(InputError, match=r"unlike versions of table\.csv"):
        check_alike([SimpleNamespace(**series.settings() | {field: own}) for own in read])


def test_tables_name_a_package_whose_version_changed(folder):
    folder.runs("a", [1], provenance={"packages": {"cma": "3.10", "numba": "0.60"}})
    folder.runs("a", [2], first=1, provenance={"packages": {"cma": "3.9", "numba": "0.60"}})
    folder.runs("a", [3], first=2)
    assert analysis.summary(folder).caveats == [
        "The runs of a used unlike versions of cma: 3.9 and 3.10."
    ]


@pytest.mark.parametrize("kind", ["runs", "curves"])
def test_the_frame_says_which_version_a_run_is(partly_redone, kind, capsys):
    frame = open_results(partly_redone).to_frame(kind)
    versions = dict(zip(frame["algorithm"], frame["code_version"], strict=True))
    assert (versions["s10"], versions["s20"]) == (NEW[:12], OLD[:12])
    assert "2 versions of search" in capsys.readouterr().err


def test_select_says_when_it_mixes_versions_and_can_choose_one(partly_redone, capsys):
    both = open_results(partly_redone).select(size=10)
    assert {run.algorithm for run in both.select(code_version=NEW[:12])} == {"s10"}
    assert not capsys.readouterr().err
    assert len(both) == 4
    assert "2 versions of search" in capsys.readouterr().err


def test_select_says_when_it_mixes_versions_of_a_problem(folder, other_folder, capsys):
    for each, version in ((folder, OLD), (other_folder, NEW)):
        each.runs("a", [1], suite="beam", problem_hash=version, problem_fingerprint=version)
    assert len(open_results(folder, other_folder).select(algorithm="a")) == 2
    assert "2 versions of beam" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("versions", "n_names"),
    [
        ([Version("", "h", ()), Version("f", "h", ()), Version("f", "commented", ())], 1),
        ([Version("f", "h", (("one.txt", "1"),)), Version("f", "h", (("two.txt", "2"),))], 1),
        ([Version("f", "h", (("one.txt", "1"),)), Version("f", "h", (("one.txt", "2"),))], 2),
        ([Version("", "", (), 0), Version("", "", (), 1)], 2),
    ],
)
def test_only_a_change_makes_another_version(versions, n_names):
    assert len(set(name_versions(versions).values())) == n_names
