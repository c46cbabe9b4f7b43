import pytest

import analysis
from analysis.judge.published import Published, published_results

FULL = {"dim": 30, "max_evals": 300_000}


@pytest.mark.parametrize(
    ("mean", "digits", "rounding"),
    [(100.0, 3, 0.5), (100.0, 5, 0.005), (58.6, 3, 0.05), (0.0, 3, 0)],
)
def test_tolerance_is_three_standard_errors_plus_the_printed_rounding(mean, digits, rounding):
    tolerance = Published(mean, 15, 25, digits, "").tolerance(sd=8, runs=4)
    assert tolerance == pytest.approx(3 * 5 + rounding + 1e-6, abs=1e-12)


def test_every_published_set_covers_the_29_functions():
    assert {tuple(figures) for figures in published_results().values()} == {(1, *range(3, 31))}


def test_each_variant_is_held_against_its_own_figures(folder):
    for label in ("rde", "rde-2024"):
        folder.runs(label, [0, 0], **FULL)
        folder.runs(label, [21.5, 21.7], function=4, **FULL)
    table = analysis.reproduce(folder)
    found = [(row["published_mean"], row["agrees"]) for row in table.rows]
    assert found == [(0, True), (58.562, False), (0, True), (21.6, True)]
    assert "1 of 2" in table.render()
    assert ["F4", "3"] in [line.split()[:2] for line in table.render().splitlines()]


def test_other_parameters_and_budgets_are_left_out_by_name(folder):
    folder.runs("rde", [0, 0], **FULL)
    folder.runs("tuned", [0, 0], algorithm_name="rde", params={"jump_rate": 0.0}, **FULL)
    folder.runs("jso", [0, 0], dim=30)
    table = analysis.reproduce(folder)
    assert [row["algorithm"] for row in table.rows] == ["rde"]
    assert "jso has no runs on" in table.caveats[0]
    assert "tuned does not have the default parameters" in table.caveats[1]
