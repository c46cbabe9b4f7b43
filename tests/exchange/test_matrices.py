import numpy as np
import pytest
from numpy.testing import assert_array_equal

PERCENTS = [1, 2, 3, 5, *range(10, 101, 10)]


@pytest.mark.parametrize(
    ("n", "evals"),
    [
        (14, [3000 * percent for percent in PERCENTS]),
        (1000, [*range(300, 300_001, 300)]),
        (1001, [1, *range(300, 300_001, 300)]),
    ],
)
@pytest.mark.parametrize("transposed", [False, True])
def test_cec_checkpoints_are_known_by_their_number(
    n, evals, transposed, save, lines, curves, imported
):
    errors = curves(n, 14)
    runs = imported(save(lines(errors.T if transposed else errors)), function=5)
    assert_array_equal([run.curve for run in runs], errors.T)
    assert runs[0].curve_evals.tolist() == evals
    assert (runs[3].error, runs[3].value) == (errors[-1, 3], errors[-1, 3] + 500)


def test_row_labels_give_the_budget_and_headings_the_order_of_runs(save, lines, curves, imported):
    errors = curves(n_runs=3)
    rows = [["alg.csv ", " Run 3", " Run 2", " Run 1", "Mean"]]
    for percent, row in zip(PERCENTS, errors, strict=True):
        rows.append([f"Error values when FEs = {percent * 500} ", *row[::-1], row.mean()])
    runs = imported(save(lines(rows, ",")))
    assert_array_equal([run.curve for run in runs], errors.T)
    assert runs[0].max_evals == 50_000


def test_a_column_of_means_without_a_heading_is_not_a_run(save, lines, curves, matrix):
    errors = curves(n_runs=5)
    assert_array_equal(matrix(save(lines(np.c_[errors, errors.mean(axis=1)]))), errors)


@pytest.mark.parametrize("scale", [1, 1e9], ids=["errors below the count", "errors above it"])
def test_a_trailing_evaluation_count_is_not_an_error(scale, save, lines, curves, imported):
    errors = curves(1000) * scale
    errors[700:, 1] = 0
    runs = imported(save(lines(np.c_[errors.T, [200_000, 140_119, 200_000]], "\t")), function=5)
    assert [run.error for run in runs] == errors[-1].tolist()
    assert [(run.n_evals, run.max_evals) for run in runs[:2]] == [
        (200_000, 200_000),
        (140_119, 200_000),
    ]


def test_whole_final_errors_are_not_a_count(save, lines, curves, matrix):
    errors = curves(1001) + 3000
    errors[-5:] = 3000
    assert_array_equal(matrix(save(lines(errors)), function=5, values="error"), errors)


@pytest.mark.parametrize("separator", [" ", "\n"])
def test_a_plain_list_holds_final_errors(separator, save, imported):
    runs = imported(save(separator.join(["3.5", "1.25", "8", "2"])), function=5)
    assert [run.error for run in runs] == [3.5, 1.25, 8, 2]


def test_empty_cells_are_reported_and_never_read_as_zero(save, lines, curves, imported, capsys):
    rows = curves().tolist()
    rows[4][0] = rows[13][1] = ""
    rows[11][2], rows[12][2], rows[13][2] = 0, "NaN", ""
    gap, solved = imported(save(lines(rows, ",")))
    assert gap.curve.tolist() == [row[0] for row in rows if row[0]]
    assert solved.error == 0
    assert "4 empty cells (lines 5, 13-14); 1 run left out" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda rows: rows[:-1], "13 checkpoints"),
        (lambda rows: [*rows[:-1], rows[-1][:1]], "line 14 has 1 cells"),
        (lambda rows: [*rows[:-1], [*rows[-1], 0.5]], "line 14 has 4 cells"),
        (lambda rows: [["0.5x", *rows[0][1:]], *rows[1:]], "line 1 has '0.5x'"),
        (lambda rows: [*rows, ["next"], *rows], "line 15"),
        (lambda rows: [[5, 9, 1], [7, 2, 8]] * 7, "--runs-in"),
    ],
)
def test_a_damaged_matrix_is_refused_with_its_cause(spoil, cause, save, lines, curves, refusal):
    assert cause in refusal(save(lines(spoil(curves().tolist()))))


def test_other_checkpoints_are_read_by_an_option(save, lines, curves, refusal, imported):
    path = save(lines(curves(4)))
    assert "--checkpoints even" in refusal(path, function=5)
    runs = imported(path, function=5, checkpoints="even", max_evals=2000)
    assert runs[0].curve_evals.tolist() == [500, 1000, 1500, 2000]


def test_a_matrix_that_falls_both_ways_needs_an_option(save, lines, curves, refusal, matrix):
    errors = np.sort(curves(14, 14), axis=1)[:, ::-1]
    path = save(lines(errors))
    assert "--runs-in" in refusal(path)
    assert_array_equal(matrix(path, runs_in="rows"), errors.T)


def test_raw_values_are_noticed_and_converted_by_an_option(save, lines, curves, refusal, matrix):
    path = save(lines(curves() + 500))
    assert "--values raw" in refusal(path)
    assert "below 600" in refusal(path, values="raw", function=6)
    assert_array_equal(matrix(path, values="raw"), curves() + 500 - 500)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("5 9\n7 2\n" * 7, {"runs_in": "columns"}),
        ("run,evals,error\n1,10,5\n1,20,7\n", {}),
    ],
)
def test_errors_that_rise_are_kept_with_a_note(content, options, save, imported, capsys):
    assert imported(save(content), function=5, **options)[0].error == 7
    assert capsys.readouterr().err.count("some errors rise") == 1


@pytest.mark.parametrize(
    "names",
    [
        ["F1: Shifted Function", "F2: Shifted Function", "F3: Shifted Function"],
        ["Sphere", "Rastrigin", "Ackley"],
        ["PSO", "DE", "GA"],
        ["D10", "D30", "D50"],
        ["alg1", "alg2", "alg3"],
    ],
)
@pytest.mark.parametrize("options", [{}, {"checkpoints": "final"}, {"runs_in": "rows"}])
@pytest.mark.parametrize("side", ["columns", "rows"])
def test_named_lines_are_neither_runs_nor_checkpoints(
    names, options, side, save, lines, curves, refusal
):
    rows = [names, *curves().tolist()]
    text = lines(rows if side == "columns" else zip(*rows, strict=True), ",")
    message = refusal(save(text), **options)
    assert f"its {side} have names, like {names[0]!r}" in message
    assert "--checkpoints" not in message


@pytest.mark.parametrize("header", ["NP=50 NP=100 NP=200", "F1: Bent Cigar F2: Sum F3: Zakharov"])
def test_settings_and_split_titles_are_not_runs(header, save, lines, curves, refusal):
    assert "its columns have names" in refusal(save(f"{header}\n{lines(curves())}"))


@pytest.mark.parametrize(
    "header", ["V1,V2,V3", "A,B,C", "seed 7,seed 42,seed 99", "F5_a,F5_b,F5_c"]
)
def test_runs_may_be_counted_in_any_words(header, save, lines, curves, matrix):
    assert_array_equal(matrix(save(f"{header}\n{lines(curves(), ',')}")), curves())


def test_the_advice_on_named_columns_reads_one_of_them(save, refusal, imported):
    path = save("Sphere,Rastrigin,Ackley\n1.5,20.5,300.5\n1.25,21.5,310.5\n")
    assert "--columns _,error,_" in refusal(path)
    assert [run.error for run in imported(path, columns="_,error,_", function=5)] == [20.5, 21.5]
