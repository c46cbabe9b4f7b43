"""The files of CEC2020 and CEC2022, folders as people publish them, and where messages lead."""

import re
import zipfile

import numpy as np
import pytest

from analysis.exchange.importing.grids import limits
from rde_mpi.problems import SUITES, sixteen_powers


@pytest.fixture
def entry(curves, lines):
    """An official file of 16 checkpoints, and FEterm if it is given."""
    return lambda *feterm, scale=1: lines([*(scale * curves(16, 3)).tolist(), *feterm])


def suggested_suites(message):
    return re.findall(r"--suite ([\w-]+)", message)


@pytest.mark.parametrize(
    "options", [{}, {"checkpoints": "even"}, {"suite": "cec2017"}, {"suite": "cec2020"}]
)
@pytest.mark.parametrize(("scale", "feterm"), [(1, 200_000), (1e8, 200_010)])
def test_feterm_is_never_an_error(scale, feterm, options, entry, curves, save, refusal, imported):
    path = save(entry([feterm] * 3, scale=scale), "GSA_6_10.txt")
    message = refusal(path, **options)
    assert suggested_suites(message) == ["cec2022"] and "--checkpoints" not in message
    runs = imported(path, suite="cec2022")
    assert [run.error for run in runs] == (scale * curves(16, 3)[-1]).tolist()
    assert runs[0].curve_evals.tolist() == sixteen_powers(10, 200_000)
    assert (runs[0].max_evals, runs[0].value) == (200_000, runs[0].error + 1800)


@pytest.mark.parametrize("options", [{}, {"checkpoints": "final"}, {"suite": "cec2014"}])
def test_sixteen_rows_lead_to_cec2020(options, entry, save, refusal, imported):
    path = save(entry(), "AGSK_4_15.txt")
    message = refusal(path, **options)
    assert suggested_suites(message) == ["cec2020-2019", "cec2020"] and "even" not in message
    run = imported(path, suite="cec2020-2019")[0]
    assert run.key == ("AGSK", "cec2020-2019", 15, 4, 1)
    assert run.curve_evals.tolist() == sixteen_powers(15, 3_000_000)


def test_final_errors_are_not_led_to_cec2017_without_a_word(save, refusal, imported, capsys):
    path = save("3.5\n1.25\n8\n", "a_F4_D20.txt")
    assert "--suite" in refusal(path)
    imported(path, function=4)
    assert "no D = 20; for other functions, give --suite" in capsys.readouterr().err


def test_a_name_cannot_say_which_release_of_cec2020(entry, save, refusal):
    assert "--suite cec2020-2019" in refusal(save(entry(), "CEC2020/a_4_10.txt"))


def test_a_last_row_that_is_not_feterm_is_refused(entry, save, refusal):
    assert "not FEterm" in refusal(save(entry([0.5] * 3), "a_4_10.txt"), suite="cec2022")


def test_a_solved_run_of_cec2022_has_an_error_of_zero(save, imported):
    content = "5\t\t7\n" * 15 + "1e-8\t\t2\n150000\t\t200000\n"  # with doubled tabs
    runs = imported(save(content, "a_4_10.txt"), suite="cec2022")
    assert [(run.error, run.solved_at) for run in runs] == [(0, 150_000), (2, None)]


def test_a_zip_of_all_dimensions_needs_only_the_suite(entry, tmp_path, imported, capsys):
    wanted = {(f, d) for f in (1, 5, 10) for d in (5, 10, 15, 20)}
    with zipfile.ZipFile(tmp_path / "entry.zip", "w") as archive:
        for function, dim in wanted:
            archive.writestr(f"A/A_{function}_{dim}.txt", entry())
        archive.writestr("A/notes.txt", "These were run on 4 cores of one machine.")
        archive.writestr("A/seeds.txt", "17\n4\n99\n")
        archive.writestr("../code.rar", b"Rar!\x1a\x07\x00")
    runs = imported(tmp_path / "entry.zip", suite="cec2020")
    assert {(run.function, run.dim) for run in runs} == wanted
    assert all(run.max_evals == SUITES["cec2020"].budget(run.dim) for run in runs)
    skipped = re.findall(r"note: skipped .*/(\S+):", capsys.readouterr().err)
    assert sorted(skipped) == ["code.rar", "notes.txt", "seeds.txt"]


def test_a_zip_is_held_to_the_size_limit(tmp_path, refusal, monkeypatch):
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for function in (1, 3):
            archive.writestr(f"a_{function}_10.txt", "0 " * 30_000)
    monkeypatch.setattr(limits, "MAX_BYTES", 100_000)
    assert "once unpacked" in refusal(tmp_path / "a.zip")


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.rar", b"Rar!\x1a\x07\x01\x00", "rar archive; unpack"),
        ("a.zip", b"PK\x03\x04 cut short", "cannot unpack"),
        ("bbobexp_f1.info", "suite = 'bbob', funcId = 1, DIM = 2, Precision = 1e-8", "COCO"),
        ("bbobexp_f1_DIM2.dat", "% f evaluations | g evaluations | best\n1 0 2.5\n", "COCO"),
    ],
)
def test_what_is_not_read_is_named(name, content, words, save, refusal):
    assert words in refusal(save(content, name))


def test_an_empty_result_file_is_no_stray(entry, save, refusal):
    save(entry(), "a_1_10.txt")
    assert "a_2_10.txt: it holds no numbers" in refusal(
        save("", "a_2_10.txt").parent, suite="cec2020"
    )


@pytest.mark.parametrize("name", ["IMODE4_10.dat", "mLSHADE_LR_22.txt"])
def test_a_name_that_is_not_understood_is_no_algorithm(name, save, refusal):
    assert "give --algorithm" in refusal(save("3 2\n" * 14, name), function=4, dim=10)


@pytest.mark.parametrize(
    ("pattern", "form", "options"),
    [
        ("{algorithm}{function}_{dim}", "IMODE{}_10.dat", {}),
        ("{algorithm}_{function}.txt", "IMODE_{}.txt", {"dim": 10}),
        ("{algorithm}/D{dim}/*-{function}", "IMODE/D10/2020-{}.csv", {}),
    ],
)
def test_a_pattern_reads_a_whole_folder(pattern, form, options, entry, save, imported, tmp_path):
    for function in (4, 10):
        save(entry(), form.format(function))
    save("1 2 3\n", "times.txt")
    runs = imported(tmp_path / "in", names=pattern, suite="cec2020", **options)
    assert {(r.algorithm, r.function, r.dim) for r in runs} == {("IMODE", 4, 10), ("IMODE", 10, 10)}


@pytest.mark.parametrize("pattern", ["{run}", "plain", "{function}{dim}", "x{function}"])
def test_a_bad_pattern_is_refused(pattern, save, refusal):
    assert "--names" in refusal(save("3 2\n" * 14), names=pattern)


def test_a_column_per_function_with_a_row_per_run(save, imported, refusal):
    path = save('"","P1","P2"\n"1",0.5,7\n"2",0.25,9\n"Mean",0.375,8\n', "CMAES_D30.csv")
    assert "--numbering" in refusal(path)
    runs = imported(path, numbering="cec2024")
    assert [(run.function, run.error) for run in runs] == [(1, 0.5), (1, 0.25), (3, 7), (3, 9)]


@pytest.mark.parametrize(
    "content",
    [
        ",milestone,F01,F30\n0,1,90,80\n0,50,9,8\n0,100,5,7\n",
        ",F1,F30\nMean,5,7\nStd,1,2\n",
        "algorithm,F1,F30\na,5,7\n",
        "F30,F1,\n-,-,-\n7,5,\n",
    ],
)
def test_a_column_per_function_without_runs_holds_means(content, save, imported):
    means = imported(save(content, "a_D30.csv"))
    assert [(each.function, each.mean) for each in means] == [(1, 5), (30, 7)]


@pytest.mark.parametrize(
    "rows", [[["PSO", 1, 2], ["DE", 3, 4]], np.linspace([0, 90, 80], [0, 1, 2], 8).tolist()]
)
def test_rows_that_may_not_be_runs_are_refused(rows, lines, save, refusal):
    path = save(lines([["", "F1", "F30"], *rows], ","), "a_D30.csv")
    assert "say what the rows are" in refusal(path)


def test_run_numbers_may_stand_anywhere_but_other_unnamed_numbers_may_not(save, imported, refusal):
    assert "column 2 has no heading" in refusal(save("F1,,F30\n5,0.1,7\n6,0.3,8\n", "a_D30.csv"))
    runs = imported(save("F1,,F30\n5,1,7\n6,2,8\n", "a_D30.csv"))
    assert [run.error for run in runs] == [5, 6, 7, 8]


def test_a_bare_summary_has_the_rows_of_its_suite(lines, save, imported):
    means = imported(save(lines([[1, 9, 4, 5, 2]] * 12), "a_D20.txt"), suite="cec2022")
    assert [(each.function, each.mean) for each in means] == [(k, 5) for k in range(1, 13)]
