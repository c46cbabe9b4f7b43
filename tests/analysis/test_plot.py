import itertools

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread
from matplotlib.text import Text

import analysis
from analysis.show.figures.looks import Look, slots_for
from analysis.show.figures.printing import drawable
from rde_mpi import InputError

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture
def field(folder):
    for function in (1, 10):
        for i, label in enumerate(["rde", "lshade", "mine", "mine@1", "pso"]):
            folder.runs(label, [i + 1, i + 2, i + 4], function=function)
    return folder


@pytest.fixture
def sweep(folder):
    for size in (10, 5, 20):
        for rate in (0.1, 0.05):
            for function in (1, 3):
                settings = {"algorithm_name": "de", "params": {"size": size, "rate": rate, "k": 1}}
                folder.runs(
                    f"de:size={size},rate={rate}", [size + rate], function=function, **settings
                )
    return folder


def style_of(line):
    return line.get_color(), line._unscaled_dash_pattern, line.get_marker()


def test_convergence_draws_the_median_and_the_ecdf_counts_targets(folder):
    folder.curves("_a", [[1e5, 2, 0], [1e5, 2e-2, 0], [1e5, 2e3, 0]])
    figure = analysis.plot("convergence", folder)
    assert figure.axes[0].lines[0].get_xydata().tolist() == [[0.1, 1e5], [10, 2], [100, 1e-8]]
    assert figure.legends[0].get_texts()[0].get_text() == "_a"
    shares = analysis.plot("ecdf", folder).axes[0].lines[0].get_ydata()
    # Five targets a decade: 19, 29 and 4 of them are above the three errors.
    assert np.unique(shares) == pytest.approx([0, (19 + 29 + 4) / 3 / 61, 1])


def test_files_have_the_width_asked_for(field, cli, tmp_path):
    for name in ("f.png", "f.pdf", "f.svg"):
        options = "--functions", 10, "--width", "column", "--out", tmp_path / name
        assert cli("plot", "convergence", field, *options).status == 0
    assert imread(tmp_path / "f.png").shape[1] == 3.5 * 300
    assert 'width="252pt"' in (tmp_path / "f.svg").read_text()
    pdf = (tmp_path / "f.pdf").read_bytes()
    assert b"/MediaBox [ 0 0 252 " in pdf
    assert b"/Type3" not in pdf
    figure = analysis.plot("box", field, width="12.7cm", height=2)
    assert figure.get_size_inches() == pytest.approx([5, 2])


@pytest.mark.parametrize("width", ["column", "page"])
@pytest.mark.parametrize(
    "kind", ["convergence", "box", "ecdf", "critical-difference", "sensitivity"]
)
def test_all_text_is_legible_and_inside_the_figure(sweep, kind, width):
    figure = analysis.plot(kind, sweep, width=width)
    figure.draw_without_rendering()
    drawn = figure.get_tightbbox()
    assert (drawn.min >= -0.01).all()
    assert (drawn.max <= figure.get_size_inches() + 0.01).all()
    assert {text.get_fontsize() for text in figure.findobj(Text) if text.get_text()} <= {7, 8}


@pytest.mark.parametrize("errors", [[400, 8300], [100.001, 100.008]])
def test_the_numbers_below_narrow_boxes_do_not_touch(folder, errors):
    for function in (1, 3):
        folder.runs("a", errors, function=function)
    figure = analysis.plot("box", folder, width=2.7)
    figure.draw_without_rendering()
    axes = figure.axes[0]
    low, high = axes.get_xlim()
    shown = [label for label in axes.get_xticklabels() if low <= label.get_position()[0] <= high]
    boxes = [label.get_window_extent() for label in shown]
    assert len(boxes) > 1
    assert all(left.x1 + 3 < right.x0 for left, right in itertools.pairwise(boxes))


def test_a_label_keeps_its_style_whatever_is_drawn_with_it(field):
    def styles(kind, **options):
        lines = analysis.plot(kind, field, functions=1, **options).axes[0].lines
        return {line.get_label(): style_of(line) for line in lines}

    everyone = styles("convergence")
    assert all(len(set(map(repr, kind))) == 5 for kind in zip(*everyone.values(), strict=True))
    assert styles("ecdf", algorithm=["pso", "Mine=mine"]) == {
        "pso": everyone["pso"],
        "Mine": everyone["mine"],
    }


def test_no_two_of_many_algorithms_look_alike_even_in_grey():
    looks = [Look("", slot).line for slot in slots_for(map(str, range(40))).values()]
    assert len({(look["linestyle"], look["marker"]) for look in looks}) == 40


def test_bands_give_way_to_many_algorithms(field):
    def n_bands(**options):
        return len(analysis.plot("convergence", field, functions=1, **options).axes[0].collections)

    assert (n_bands(algorithm=["rde", "pso"]), n_bands(), n_bands(bands=True)) == (2, 0, 5)


def test_it_draws_on_the_users_axes_and_leaves_the_rest_alone(field):
    figure = Figure(figsize=(9, 4))
    left, right = figure.subplots(1, 2)
    assert (
        analysis.plot("convergence", field, functions=10, numbering="cec2024", ax=right) is figure
    )
    assert (len(left.lines), len(right.lines), right.get_title()) == (0, 5, "F9")
    assert figure.get_size_inches().tolist() == [9, 4]
    with pytest.raises(InputError, match="2 panels"):
        analysis.plot("box", field, ax=left)


def test_sensitivity_has_a_panel_for_each_varied_parameter_in_numeric_order(sweep):
    edited = {"algorithm_name": "de", "params": {"size": 7, "rate": 0.1}, "source_hash": "old"}
    sweep.runs("de@1", [0], **edited)
    size, rate = analysis.plot("sensitivity", sweep).axes
    assert [label.get_text() for label in size.get_xticklabels()] == ["5", "10", "20"]
    assert [label.get_text() for label in rate.get_xticklabels()] == ["0.05", "0.1"]
    assert [line.get_ydata().tolist() for line in size.lines] == [[1, 3, 5], [2, 4, 6]]


def test_a_shortened_label_keeps_its_values():
    shown = drawable("rde:jump_rate=0.05,memory_size=10", 1.4)
    assert "=0.05," in shown
    assert shown.endswith(".=10")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("convergance", "did you mean convergence?"),
        ("box --out f.jpg", ".pdf, .svg, .png"),
        ("box --width wide", "column, page"),
        ("box --quantity size", "is for dynamics"),
        ("box", "choose with --suite, --dim or --max-evals"),
        ("dynamics --dim 10", "no generations"),
        ("population --dim 10", "--populations first"),
        ("sensitivity --dim 10", "--sweep"),
        ("critical-difference --dim 10", "a second algorithm"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(folder, cli, arguments, message):
    folder.runs("a", [1])
    folder.runs("a", [1], dim=30)
    kind, *options = arguments.split()
    result = cli("plot", kind, folder, *options)
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
    assert message in result.err


def test_a_later_competition_names_its_suite(field):
    field.runs("rde", [1, 2], suite="cec2022")
    assert len(analysis.plot("box", field, suite="cec2024").axes) == 2
