import base64
import math
import re
from html.parser import HTMLParser

import numpy as np
import pytest

import analysis
from analysis.outcomes import outcomes, read_curves
from analysis.ranking import rank_algorithms
from analysis.reporting import result_figures, style
from analysis.reporting.verdict import verdict
from analysis.study import load_study

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


class Document(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        source = path.read_text(encoding="utf-8")
        self.sections = re.findall(r'<h2 id="\w+">(.*?)</h2>', source)
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def headline(folder):
    study = load_study([folder])
    found = outcomes(study)
    return verdict(found, rank_algorithms(study, found), 0.05, False)[0]


def test_the_page_is_self_contained_and_keeps_names_as_text(folder, tmp_path):
    names = ["<b>a_b&%</b>", "=1+1", "_$\\frac$ 差"]
    for i, name in enumerate(names):
        folder.runs(name, [i, i + 1], n_out_of_bounds=i)
    document = Document(analysis.report(folder, out=tmp_path / "report"))
    assert all(name in document.text for name in names)
    assert not document.tags & {"b", "script", "link"}
    images = [link for link in document.links if not link.startswith("#")]
    embedded = {base64.b64decode(link.removeprefix("data:image/png;base64,")) for link in images}
    figures = list((tmp_path / "report/figures").glob("*.png"))
    assert embedded == {png.read_bytes() for png in figures}
    assert all(png.with_suffix(".pdf").read_bytes().startswith(b"%PDF") for png in figures)


def test_degenerate_results_are_drawn_without_warnings(folder, tmp_path):
    for label, errors in {"a": [math.inf, math.nan], "b": [0.0, 1e308]}.items():
        folder.runs(label, errors)
        folder.runs(label, [0, 0], function=3)
        folder.curves(label, [[-2.0]], evals=[1000], suite="mine", optimum=None)
    folder.mean("paper", 1.0, 0.5, dim=30)
    document = Document(analysis.report(folder, out=tmp_path / "report"))
    assert (document.sections.count("Results"), document.sections.count("Convergence")) == (3, 2)


@pytest.mark.parametrize(
    ("labels", "n_functions", "expected"),
    [
        ("a", 1, "Only a is here"),
        ("ab", 5, "No overall winner"),
        ("ab", 6, "a beats b"),
        ("abc", 2, "No algorithm is significantly better"),
        ("abc", 5, "a ranks first, but is not significantly ahead of b"),
        ("abc", 9, "a wins"),
    ],
)
def test_the_verdict_claims_no_more_than_the_tests_show(folder, labels, n_functions, expected):
    for function in range(1, n_functions + 1):
        for error, label in enumerate(labels):
            folder.runs(label, [error], function=function)
    assert headline(folder).startswith(expected)


def test_on_a_single_problem_the_runs_decide(folder):
    folder.runs("a", range(10, 16))
    folder.runs("b", range(6))
    assert headline(folder) == "b wins on F1."
    folder.runs("c", range(1, 7))
    assert headline(folder).startswith("No algorithm is significantly ahead")


def test_convergence_draws_the_median_and_the_ecdf_counts_targets(folder):
    folder.curves("_a", [[1e5, 2, 0], [1e5, 2e-2, 0], [1e5, 2e3, 0]])
    study = load_study([folder])
    curves = {key: read_curves(sample) for key, sample in study.samples.items()}
    arguments = study, study.problems, curves, style.looks_for(study.algorithms)
    figure = result_figures.convergence(*arguments)
    assert figure.axes[0].lines[0].get_xydata().tolist() == [[0.1, 1e5], [10, 2], [100, 1e-8]]
    assert figure.legends[0].get_texts()[0].get_text() == "_a"
    shares = result_figures.runtime_ecdf(*arguments).axes[0].lines[0].get_ydata()
    # Five targets a decade: 19, 29 and 4 of them are above the three errors.
    assert np.unique(shares) == pytest.approx([0, (19 + 29 + 4) / 3 / 61, 1])


def test_no_two_of_many_algorithms_look_alike():
    looks = style.looks_for([str(i) for i in range(28)]).values()
    assert len({(look.colour, look.dashes) for look in looks}) == 28
    assert len({(look.colour, look.marker) for look in looks}) == 28


def test_an_unusable_output_folder_is_named(folder, tmp_path, cli):
    folder.runs("a", [1])
    (tmp_path / "taken").touch()
    result = cli("report", folder, "--out", tmp_path / "taken")
    assert (result.status, result.err.count("\n")) == (2, 1)
    assert "choose another --out" in result.err
