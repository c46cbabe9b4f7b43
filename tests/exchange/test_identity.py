import pytest


@pytest.fixture
def files(save, lines, curves):
    return lambda *names, n=14: [save(lines(curves(n, 1)), name) for name in names]


def identities(runs):
    return sorted((run.algorithm, run.function, run.dim) for run in runs)


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("jSO_5_30.txt", {}, ("jSO", 5, 30)),
        ("MOS-SOCO2011_24_10.csv", {}, ("MOS-SOCO2011", 24, 10)),
        ("LSHADE_SPACMA_10_50.dat", {}, ("LSHADE_SPACMA", 10, 50)),
        ("IDE_100_5.txt", {}, ("IDE", 5, 100)),
        ("IDE_30_30.txt", {}, ("IDE", 30, 30)),
        ("IDE_30_10.txt", {"function": 10}, ("IDE", 10, 30)),
        ("IDE_30_10.txt", {"dim": 10}, ("IDE", 30, 10)),
        ("RDE_F4_Min_EV.txt", {}, ("RDE", 5, 30)),
        ("RDE_F4_Min_EV.txt", {"numbering": "cec2017", "dim": 10}, ("RDE", 4, 10)),
        ("RDE_CEC26_SOP_F29.txt", {}, ("RDE", 30, 30)),
        ("L-SRTDE_F4_D30.txt", {"numbering": "cec2024"}, ("L-SRTDE", 5, 30)),
        ("L-SRTDE_F4_D30.txt", {"function": 5}, ("L-SRTDE", 5, 30)),
        ("jSOa_D10_S11.txt", {"numbering": "cec2017"}, ("jSOa", 11, 10)),
        ("fisa_F1_D2.txt", {}, ("fisa", 1, 2)),
        ("D50/de_f30.txt", {}, ("de", 30, 50)),
        ("de_CEC2014_F4_10D.txt", {}, ("de", 4, 10)),
        ("x.txt", {"algorithm": "y", "function": 7, "dim": 50}, ("y", 7, 50)),
    ],
)
def test_a_name_gives_algorithm_function_and_dimension(name, options, expected, files, imported):
    assert identities(imported(*files(name), **options)) == [expected]


@pytest.mark.parametrize(
    ("name", "options", "remedy"),
    [
        ("IDE_30_10.txt", {}, "F30 at D = 10 or F10 at D = 30; give --function"),
        ("L-SRTDE_F4_D30.txt", {}, "--numbering cec2024"),
        ("L-SRTDE_F4_D30.txt", {"numbering": "cec2024", "function": 4}, "only one"),
        ("results_24_10.txt", {}, "--algorithm"),
        ("x.txt", {}, "--function and --dim"),
        ("x_F31_D10.txt", {}, "no F31"),
        ("x_F30_D10.txt", {"numbering": "cec2024"}, "--numbering cec2017"),
        ("x_F3_D10.txt", {"suite": "mine"}, "--max-evals"),
        ("x_5_30.txt", {"dim": 0}, "--dim 0"),
    ],
)
def test_an_unclear_name_asks_for_the_option(name, options, remedy, files, refusal):
    assert remedy in refusal(*files(name), **options)


@pytest.mark.parametrize(
    ("name", "options", "algorithm", "suite"),
    [
        ("XY-CEC2013_7_30.csv", {"suite": "cec2017"}, "XY-CEC2013", "cec2017"),
        ("XY_CEC2014_7_30.csv", {"suite": "cec2017"}, "XY_CEC2014", "cec2017"),
        ("CEC2017/XY-CEC2014_7_30.csv", {}, "XY-CEC2014", "cec2017"),
        ("XY-CEC2017_7_30.csv", {}, "XY-CEC2017", "cec2017"),
        ("XY-CEC2013_CEC2014_7_30.csv", {}, "XY-CEC2013", "cec2014"),
        ("XY_CEC2014_7_30.csv", {"suite": "cec2014"}, "XY", "cec2014"),
        ("XY-CEC2014-F7-D30.csv", {}, "XY", "cec2014"),
    ],
)
def test_a_year_in_an_algorithms_name_stays_there(name, options, algorithm, suite, files, imported):
    assert [run.key for run in imported(*files(name), **options)] == [(algorithm, suite, 30, 7, 1)]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("XY-CEC2014_7_30.csv", {}),
        ("XY-CEC2022_7_10.csv", {}),
        ("XY(cec14)_F7_D30.csv", {}),
        ("XY_CEC2014_7_30.csv", {"names": "{algorithm}_{function}_{dim}"}),
        ("XY_CEC2014_7_30.csv", {"algorithm": "XY-CEC2014"}),
    ],
)
def test_a_year_in_an_algorithms_name_is_not_taken_for_the_suite(name, options, files, refusal):
    assert "may not be the suite; give --suite" in refusal(*files(name), **options)


def test_a_year_beside_an_algorithms_name_is_the_suite_with_a_note(files, imported, capsys):
    assert imported(*files("XY_CEC2014_7_30.csv"))[0].suite == "cec2014"
    assert "CEC2014 is read as the suite" in capsys.readouterr().err


def test_a_cec2017_name_with_later_checkpoints_may_have_the_later_numbers(files, refusal):
    assert "--numbering" in refusal(*files("x_5_30.txt", n=1000))


def test_siblings_settle_the_order_of_function_and_dimension(files, imported):
    runs = imported(*files("a_30_10.txt", "a_100_5.txt", "b_30_10.txt", "b_5_10.txt"))
    assert identities(runs) == [("a", 5, 100), ("a", 10, 30), ("b", 5, 10), ("b", 30, 10)]


def test_a_sibling_numbered_30_settles_the_numbering(files, imported):
    runs = imported(*files("a_F4_D10.txt", "a_F30_D10.txt"))
    assert identities(runs) == [("a", 4, 10), ("a", 30, 10)]


def test_a_whole_suite_that_ends_at_29_needs_its_numbering(files, refusal):
    assert "--numbering" in refusal(*files(*(f"a_{k}_50.txt" for k in range(1, 30))))


def test_the_account_says_how_a_file_was_understood(save, imported, capsys):
    imported(save("3 2\n" * 1001, "RDE_F4_Min_EV.txt"))
    assert (
        "RDE on cec2017 F5 (no. 4 of 1-29), D = 30, 300,000 evaluations: 2 runs, mean error 2.5"
        in capsys.readouterr().out
    )


def test_the_printed_mean_covers_every_instance(save, imported, capsys):
    text = "function,instance,run,error\n1,1,1,9\n2,1,1,1\n2,1,2,2\n2,3,1,9\n"
    imported(save(text, "a_D5.csv"), suite="mine", max_evals=100)
    assert (
        "F1-2, instances 1,3, D = 5, 100 evaluations: 1 to 2 runs each, "
        "mean error on F2 over 2 instances 4\n" in capsys.readouterr().out
    )
