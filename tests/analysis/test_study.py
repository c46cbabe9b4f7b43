import re
import shutil
import struct

import pytest

import analysis
from rde_mpi import InputError


def test_a_run_found_twice_counts_once(folder, other_folder):
    folder.runs("a", [1, 2, 3])
    shutil.copytree(folder, other_folder)
    other_folder.runs("a", [6], first=3)
    (row,) = analysis.summary(folder, other_folder, folder).rows
    assert (row["runs"], row["mean"]) == (4, 3)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"params": {"jump_rate": 0}, "first": 5}, "parameter jump_rate"),
        ({"source_hash": "edited", "function": 3}, "source_hash"),
        ({"seed": None}, "imported"),
        ({}, "found twice with unlike results"),
    ],
)
def test_one_label_for_unlike_runs_is_refused(folder, other_folder, settings, message):
    folder.runs("a", [1, 2])
    other_folder.runs("a", [3, 4], **settings)
    with pytest.raises(InputError, match=message):
        analysis.summary(folder, other_folder)


def test_unlike_versions_of_a_problem_are_refused(folder):
    folder.runs("a", [1], suite="mine", problem_hash="old")
    folder.runs("b", [1], suite="mine", problem_hash="new")
    with pytest.raises(InputError, match="unlike versions"):
        analysis.compare(folder)


def test_seeds_are_pooled_with_a_note_and_budgets_are_kept_apart(folder, other_folder, cli):
    folder.runs("a", [1, 2])
    other_folder.runs("a", [3], seed=1)
    folder.runs("b", [1])
    other_folder.runs("b", [1], max_evals=500)
    result = cli("summary", folder, other_folder, "--format", "csv")
    assert "a pools the runs of several seeds" in result.err
    found = {(row["algorithm"], row["max_evals"]): row["runs"] for row in result.rows}
    assert found == {("a", "1000"): "3", ("b", "1000"): "1", ("b", "500"): "1"}


def test_an_unfinished_job_is_analysed_and_its_gaps_and_damage_are_named(folder, cli):
    for function in (1, 3):
        folder.plan("a", 4, function=function)
    folder.runs("a", [1, 2, 3])
    damaged = next(folder.path.rglob("run-002.h5"))
    damaged.write_bytes(damaged.read_bytes()[:300])
    result = cli("summary", folder, "--format", "csv")
    assert (result.status, [row["runs"] for row in result.rows]) == (0, ["2"])
    assert str(damaged) in result.err
    assert "6 of 8 planned runs of a (cec2017, D = 10, F1,3)" in result.err


def test_filters_select_and_order(folder):
    for label in "abc":
        for function, dim in [(1, 10), (3, 10), (3, 30)]:
            folder.runs(label, [1], function=function, dim=dim)
    rows = analysis.summary(folder, algorithm=["c", "a"], functions="2-5", dim=10).rows
    assert [(r["algorithm"], r["function"], r["dim"]) for r in rows] == [("c", 3, 10), ("a", 3, 10)]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("summary --algorithm z", "choose from 'a', 'b'"),
        ("summary --functions 9", "it has functions 1 at D = 10"),
        ("summary --functions 1-999999999", "more than"),
        ("summary --at soon", "like 10%"),
        ("summary --at 101%", "outside the budget"),
        ("summary --target nan", "not finite"),
        ("summary --format pdf", "invalid choice"),
        ("compare --baseline z", "choose from 'a', 'b'"),
        ("compare --algorithm a", "a second algorithm"),
        ("compare --algorithm A=a A=b", "calls two algorithms 'A'"),
        ("compare --algorithm a=A", "write A=a"),
        ("summary --floor -1", "not between"),
        ("summary --format latex --label a%b", "like tab:results"),
        ("rank --alpha 5", "between 0 and 1"),
        ("timing", "no times"),
        ("reproduce", "no runs on cec2017, D = 30"),
        ("report --project 3", "populations"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(folder, cli, arguments, message):
    folder.runs("a", [1])
    folder.runs("b", [2])
    command, *options = arguments.split()
    result = cli(command, folder, *options)
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
    assert message in result.err


def test_labels_come_in_numeric_order(folder):
    labels = ["de:f=-1", "de:f=1e-3", "de:f=0.05", "de:f=0.1,n=5", "de:f=0.1,n=10", "p@2", "p@10"]
    for label in labels:
        folder.runs(label, [1])
    assert [row["algorithm"] for row in analysis.summary(folder).rows] == labels


def test_labels_can_be_renamed_even_if_they_hold_an_equals_sign(folder, cli, tmp_path):
    for error, label in enumerate(["rde:jump_rate=0", "lshade", "rde:jump_rate=1"]):
        folder.runs(label, [error])
    chosen = ["--algorithm", "rde:jump_rate=0", "L-SHADE=lshade", "p=1=rde:jump_rate=1"]
    for baseline in ("lshade", "L-SHADE"):
        rows = cli("compare", folder, *chosen, "--baseline", baseline, "--format", "csv").rows
        assert [(row["baseline"], row["algorithm"], row["mean"]) for row in rows] == [
            ("L-SHADE", "rde:jump_rate=0", "0.0"),
            ("L-SHADE", "p=1", "2.0"),
        ]
    (path,) = analysis.export(folder, algorithm={"L-SHADE": "lshade"}, out=tmp_path / "runs.csv")
    assert path.read_text().splitlines()[1].startswith("L-SHADE,")


def test_one_numbering_is_shown_and_csv_keeps_the_official_one(folder):
    for function in (2, 10):
        folder.runs("a", [1], function=function)
    official, later = analysis.summary(folder), analysis.summary(folder, numbering="cec2024")
    assert re.findall(r"(?m)^.*F\d+", official.render()) == ["F2", "F10"]
    assert re.findall(r"(?m)^.*F\d+", later.render()) == ["withdrawn F2", "F9"]
    assert "paper" not in official.render().lower()
    assert later.render("csv") == official.render("csv")


def test_parameters_are_the_last_columns_and_never_replace_ours(folder, other_folder, tmp_path):
    folder.runs("a", [1, 3], params={"F": 0.5, "mean": 7, "=x": True})
    folder.runs("b", [2, 4])
    header, first, second = analysis.summary(folder).render("csv").splitlines()
    assert header.endswith(",underspent,F,param_mean,'=x")
    assert first.endswith(",0.5,7,true")
    assert second.endswith(",,,")
    assert analysis.rank(folder).rows[0]["F"] == 0.5
    # `import` would take a column F for the function.
    (path,) = analysis.export(folder, out=tmp_path / "runs.csv")
    assert path.read_text().splitlines()[0].endswith(",param_F,param_mean,'=x")
    analysis.import_results(path, out=other_folder)
    assert [row["mean"] for row in analysis.summary(other_folder).rows] == [2, 3]


def test_many_files_are_read_side_by_side_with_the_same_result(folder, monkeypatch, capsys):
    folder.runs("a", range(8))
    next(folder.path.rglob("run-007.h5")).write_bytes(b"damaged")
    monkeypatch.setattr("rde_mpi.store.results._BATCH", 1)
    monkeypatch.setattr("analysis.spreading.usable_cores", lambda: 2)
    assert analysis.summary(folder).rows[0]["mean"] == 3
    assert "run-007.h5 is not an HDF5 file" in capsys.readouterr().err


def test_a_path_without_results_is_refused(tmp_path, cli):
    assert "holds no finished run" in cli("summary", tmp_path).err
    assert "does not exist" in cli("summary", tmp_path / "absent").err


def test_a_flipped_bit_in_a_curve_is_named_with_the_remedy(folder, cli):
    folder.curves("a", [[9, 1234.5, 1]])
    (path,) = folder.path.rglob("run-*.h5")
    content = bytearray(path.read_bytes())
    content[content.index(struct.pack("<d", 1234.5))] ^= 1
    path.write_bytes(content)
    result = cli("summary", folder, "--at", "10%")
    assert (result.status, result.out) == (2, "")
    assert str(path) in result.err
    assert "--verify" in result.err


def test_filters_that_give_less_or_other_than_was_typed_are_noted(folder, cli):
    for function in (1, 3, 30):
        folder.runs("a", [1, 2], function=function)
    assert not cli("summary", folder, "--functions", "1,3", "--dim", 10).err
    said = cli(
        "summary", folder, "--functions", "1-3", "--dim", "10,50", "--numbering", "cec2024"
    ).err
    assert "no result on F2 " in said and "no result at D = 50 " in said
    assert "F1,3 is shown as F1-2" in said


def test_a_target_below_the_floor_is_not_passed_off_as_reached(folder):
    folder.runs("a", [1e-9, 1e-12])
    assert "as reaching 1e-10" in analysis.summary(folder, target=1e-10).caveats[0]
    assert analysis.summary(folder, target=1e-10, floor=0).rows[0]["success_rate"] == 0.5


def test_runs_that_all_ended_at_nan_leave_the_results_errors(folder):
    folder.runs("a", [1, 2])
    folder.runs("b", [float("nan")] * 2)
    rows = analysis.summary(folder).rows
    assert [(row["quantity"], row["mean"]) for row in rows] == [
        ("error", 1.5),
        ("error", float("inf")),
    ]
