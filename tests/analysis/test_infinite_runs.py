"""Runs that ended at infinity or NaN count in figures as they do in tables, and can be seen."""

import numpy as np
import pytest
from matplotlib.text import Text

import analysis
from analysis.show.figures.lines import quartiles

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")
INF = np.inf


@pytest.fixture
def field(folder):
    finals = {"none": [1, 2, 3, 4, 5], "few": [1, 2, 3, INF, np.nan], "most": [1, 2, INF, INF, INF]}
    for size, (label, errors) in enumerate(finals.items()):
        folder.runs(label, errors, algorithm_name="search", params={"size": size})
    return folder


def tick_of(text, axis):
    (place,) = (t.get_loc() for t in axis.get_major_ticks() if t.label1.get_text() == text)
    low, high = axis.get_view_interval()
    assert low < place < high
    return place


def drawn(kind, folder, **options):
    figure = analysis.plot(kind, folder, **options)
    figure.draw_without_rendering()
    return figure


def test_quartiles_next_to_infinity_are_infinite():
    columns = np.array([[1, 2, 3, INF], [1, 2, INF, INF], [-INF, 1, 2, 3], [INF] * 4]).T
    expected = [[1.75, 2.5, INF], [1.75, INF, INF], [-INF, 1.5, 2.25], [INF] * 3]
    assert quartiles(columns).T.tolist() == expected


def test_a_box_has_the_median_of_the_table_and_counts_the_rest(field):
    (axes,) = drawn("box", field).axes
    infinity = tick_of("∞", axes.xaxis)
    medians = [line.get_xdata()[0] for line in axes.lines if line.get_linestyle() == "None"]
    table = [row["median"] for row in analysis.summary(field).rows]
    assert table == [3, INF, 3] and medians == [3, infinity, 3]
    assert [(text.get_text(), text.xy) for text in axes.texts] == [
        ("2", (infinity, 0)),
        ("3", (infinity, 1)),
    ]


def test_an_infinite_median_keeps_its_curve(field):
    (axes,) = drawn("convergence", field).axes
    ends = {line.get_label(): line.get_ydata()[-1] for line in axes.lines}
    assert ends["few (2 runs at ∞)"] == ends["none"] == 3
    assert ends["most (3 runs at ∞)"] == tick_of("∞", axes.yaxis)


def test_an_infinite_median_keeps_its_point_in_a_sweep(field):
    (axes,) = drawn("sensitivity", field).axes
    assert list(axes.lines[-1].get_ydata()) == [3, 3, tick_of("∞", axes.yaxis)]
    assert axes.get_xlabel() == "size (5 runs at ∞)"


@pytest.mark.parametrize("kind", ["ecdf", "critical-difference"])
def test_the_other_figures_count_them_after_the_name(field, kind, capsys):
    texts = [text.get_text() for text in drawn(kind, field).findobj(Text)]
    assert any("most (3 runs at ∞)" in text for text in texts)
    assert "2 of 5 of few; 3 of 5 of most" in capsys.readouterr().err


@pytest.mark.parametrize(("kind", "name"), [("box", "xaxis"), ("convergence", "yaxis")])
@pytest.mark.parametrize("finals", [[INF, -INF], [INF, -INF, 7], [1e300, -1e300, -1e140, 1e140]])
def test_both_infinities_have_a_place_whatever_else_there_is(folder, kind, name, finals):
    for i, final in enumerate(finals):
        folder.curves(f"a{i}", [[final] * 3] * 2, optimum=None)
    axis = getattr(drawn(kind, folder).axes[0], name)
    assert tick_of("−∞", axis) < tick_of("∞", axis)


def test_thinning_the_numbers_of_small_panels_keeps_infinity(folder):
    for function in range(1, 13):
        folder.runs("a", [100.001, 100.002, 100.004, INF], function=function)
    for axes in drawn("box", folder).axes:
        assert tick_of("∞", axes.xaxis) > 100.004
