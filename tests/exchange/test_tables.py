import itertools
import math

import pytest

import analysis

HEADER = ["Algorithm", "func_id", "DIM", "Run ID", "error_val"]
ROWS = [["DE", 1, 10, 2, 0.5], ["DE", 1, 10, 1, 4.0], ["007", 30, 10, 1, 7.25]]
FINALS = [("007", 30, 7.25), ("DE", 1, 4.0), ("DE", 1, 0.5)]


def finals(runs):
    return [(run.algorithm, run.function, run.error) for run in runs]


@pytest.mark.parametrize("order", list(itertools.permutations(range(5)))[::25])
def test_columns_come_in_any_order(order, save, lines, imported):
    rows = [[row[j] for j in order] for row in [HEADER, *ROWS]]
    assert finals(imported(save(lines(rows, ","), "all.csv"))) == FINALS


def test_titles_units_totals_and_footers_are_skipped(save, lines, imported, capsys):
    rows = [["Results"], ["Exported", 2024], HEADER, ["", "", "", "", "units"], *ROWS]
    rows += [["Total", "", "", "", 11.75], [], ["Time", 28]]
    assert finals(imported(save(lines(rows, ";"), "all.csv"))) == FINALS
    assert "lines 1-2, 4, 8, 10" in capsys.readouterr().out


def test_options_choose_from_a_table_of_several(save, lines, imported, refusal):
    path = save(lines([HEADER, *ROWS], ","), "all.csv")
    assert "DE, 007" in refusal(path, algorithm="PSO")
    assert finals(imported(path, functions="30")) == FINALS[:1]
    assert finals(imported(path, algorithm="DE")) == FINALS


def test_empty_errors_are_reported(save, lines, imported, capsys):
    rows = [HEADER, *ROWS, ["DE", 29, 10, 1, ""], ["DE", 29, 10, 2, "n/a"]]
    assert finals(imported(save(lines(rows, ","), "all.csv"))) == FINALS
    said = capsys.readouterr().err
    assert "2 empty cells (lines 5-6); 2 runs left out" in said
    assert "no result is left for DE on F29" in said


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (["DE", 1, 10, 1, 9.0], "lines 3 and 5"),
        (["DE", "", 10, 3, 9.0], "line 5 has an empty cell in column 'func_id'"),
        (["DE", 1, 10, 3, "about 9"], "'about 9'"),
        (["DE", 1, 10, 3, 9, 5], "line 5 has 6 cells"),
        (["de.", 1, 10, 3, 9.0], "look like one algorithm"),
    ],
)
def test_a_bad_row_is_refused_with_its_line(row, cause, save, lines, refusal):
    assert cause in refusal(save(lines([HEADER, *ROWS, row], ","), "all.csv"))


@pytest.mark.parametrize(
    "heading", ["nfe", "instance", "suite", "budget", "milestone", "iteration"]
)
def test_a_column_that_is_wholly_empty_is_not_read(heading, save, lines, imported, capsys):
    rows = [[*HEADER, heading], *([*row, ""] for row in ROWS)]
    assert finals(imported(save(lines(rows, ","), "all.csv"))) == FINALS
    assert f"not read: {heading}" in capsys.readouterr().out


def test_an_empty_column_beside_function_columns_is_not_read(save, imported):
    path = save("run,nfe,F1,F30\n1,NA,5,7\n2,NA,6,8\n", "a_D30.csv")
    assert [run.error for run in imported(path)] == [5, 6, 7, 8]


def test_values_stand_in_for_an_empty_column_of_errors(save, refusal, imported):
    path = save("run,error,value\n1,,750.5\n", "DE_F1_D10.csv")
    assert "--values raw" in refusal(path)
    assert finals(imported(path, values="raw")) == [("DE", 1, 650.5)]


def test_appended_runs_start_again_at_the_first_milestone(save, lines, curves, imported):
    percents, errors = [1, 2, 3, 5, *range(10, 101, 10)], curves()
    rows = [[24, 10, p, e] for run in errors.T for p, e in zip(percents, run, strict=True)]
    text = lines([["funcid", "dim", "milestone", "error"], *rows[:-1]], ",")
    runs = imported(save(text, "results_ICA/results_24_10.txt"))
    assert finals(runs) == [("ICA", 24, error) for error in errors[-1, :2]]
    assert runs[0].curve_evals.tolist() == [1000 * percent for percent in percents]


def test_generations_are_not_taken_for_runs(save, refusal):
    assert "--columns" in refusal(save("generation,error\n1,9.5\n2,4.5\n"))


def test_unknown_headings_are_named_by_an_option(save, imported):
    path = save("Verfahren;Zeit;Fehler\nDE;3,5;0,25\n", "F1_D10.csv")
    assert finals(imported(path, columns="algorithm,_,error")) == [("DE", 1, 0.25)]


def test_a_heading_like_fitness_needs_an_option(save, refusal, imported):
    path = save("run,best_fitness\n1,750.5\n", "DE_F1_D10.csv")
    assert "--values raw" in refusal(path)
    assert finals(imported(path, values="raw")) == [("DE", 1, 650.5)]


def test_a_row_may_hold_a_functions_runs(save, imported):
    path = save("Function,Run 1,Run 2,Mean\nF1,1.5,2.5,2\nF30,4,3,3.5\n", "DE_D10.csv")
    assert finals(imported(path)) == [("DE", 1, 1.5), ("DE", 1, 2.5), ("DE", 30, 4), ("DE", 30, 3)]


@pytest.mark.parametrize(("n_rows", "second"), [(30, 2), (29, 3)])
def test_a_bare_summary_has_the_columns_of_the_cec_report(n_rows, second, save, lines, imported):
    rows = [[k, k + 9, k + 3, k + 4, 1.5] for k in range(n_rows)]
    records = imported(save(lines(rows), "A01_CEC2017_Dim_30.txt"))
    row = records[1]
    assert (row.algorithm, row.function, row.dim, records[-1].function) == ("A01", second, 30, 30)
    assert (row.best, row.worst, row.median, row.mean, row.sd) == (1, 10, 4, 5, 1.5)


def test_a_summary_in_another_order_needs_its_columns(save, lines, refusal, imported):
    path = save(lines([[0.5, 4, 2, 3, 9]] * 30), "alg_D30.txt")
    assert "--columns" in refusal(path)
    assert imported(path, columns="sd,mean,best,median,worst")[0].mean == 4


def test_a_summary_of_raw_values_and_errors_gives_errors(save, imported):
    text = "function,dim,runs,best_mean,best_std,best_min,error_mean,final_pop_mean\n"
    (row,) = imported(save(text + "cec2017_f30,30,51,3006.5,1.25,3003,6.5,4\n", "summary_x.csv"))
    assert (row.algorithm, row.runs, row.mean, row.sd, row.best) == ("x", 51, 6.5, 1.25, 3)
    assert math.isnan(row.worst)


def test_imported_runs_and_means_are_shown_side_by_side(save, lines, curves, imported, out):
    imported(save(lines(curves()), "a_1_10.txt"), save("f,mean,sd\n1,6.5,1\n", "b_D10.csv"))
    means = {row["algorithm"]: row["mean"] for row in analysis.summary(out).rows}
    assert means == {"a": pytest.approx(curves()[-1].mean()), "b": 6.5}


@pytest.mark.parametrize("separator", [",", "\t", " "])
def test_a_cell_may_hold_mean_and_sd(separator, save, lines, imported, refusal):
    rows = [["F1", "1.50E+00 ± 2.5E-01"], ["F30", "8±3"]]
    assert "--columns" in refusal(save(lines(rows, separator), "de_D10.txt"))
    records = imported(save(lines([["Function", "Mean ± SD"], *rows], separator), "de_D10.txt"))
    assert [(row.function, row.mean, row.sd) for row in records] == [(1, 1.5, 0.25), (30, 8, 3)]
