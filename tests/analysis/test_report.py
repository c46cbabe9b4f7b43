import base64
import html
import math
import re
from html.parser import HTMLParser

import pytest
from matplotlib.font_manager import fontManager

import analysis
from analysis.show.reporting.picture import Picture

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


class Document(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        source = path.read_text(encoding="utf-8")
        self.sections = re.findall(r'<h2 id="\w+">(.*?)</h2>', source)
        verdict = re.search(r'"box verdict">.*?<strong>(.*?)</strong>(.*?)</div>', source)
        self.headline, self.points = map(html.unescape, verdict.groups())
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


@pytest.fixture
def read(tmp_path, monkeypatch):
    """Write a report without drawing its figures, and return its `Document`."""
    monkeypatch.setattr(Picture, "html", lambda *_: "")
    return lambda *runs, **options: Document(
        analysis.report(*runs, out=tmp_path / "out", **options)
    )


def ladder(folder, labels, n_functions, **settings):
    for function in range(1, n_functions + 1):
        for error, label in enumerate(labels):
            folder.runs(label, [error], function=function, **settings)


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


def test_names_beyond_the_small_font_are_drawn_from_the_whole_one(folder, tmp_path):
    folder.runs("Рой", [1, 2])  # a missing letter would be a warning
    fonts = list(fontManager.ttflist)
    analysis.report(folder, out=tmp_path)
    pdf = next(tmp_path.glob("figures/*-convergence.pdf")).read_bytes()
    assert set(re.findall(rb"/BaseFont /\w+\+(\S+)", pdf)) == {b"DejaVuSans"}
    assert b"/Type3" not in pdf
    assert fontManager.ttflist == fonts


def test_degenerate_results_are_drawn_without_warnings(folder, tmp_path):
    for label, errors in {"a": [math.inf, math.nan], "b": [0.0, 1e308]}.items():
        folder.runs(label, errors)
        folder.runs(label, [0, 0], function=3)
        folder.curves(label, [[-2.0]], evals=[1000], suite="mine", optimum=None)
    folder.mean("paper", 1.0, 0.5, dim=30)
    document = Document(analysis.report(folder, out=tmp_path / "report"))
    assert (document.sections.count("Results"), document.sections.count("Convergence")) == (3, 1)


@pytest.mark.parametrize(
    ("labels", "n_functions", "expected"),
    [
        ("a", 1, "a has a median error of 0"),
        ("ab", 5, "No overall winner"),
        ("ab", 6, "a beats b"),
        ("abc", 2, "No algorithm is significantly better"),
        ("abc", 5, "a ranks first, but is not significantly ahead of b"),
        ("abc", 11, "a wins"),
    ],
)
def test_the_verdict_claims_no_more_than_the_tests_show(
    folder, read, labels, n_functions, expected
):
    ladder(folder, labels, n_functions)
    assert read(folder).headline.startswith(expected)


def test_on_a_single_problem_the_runs_decide(folder, read):
    folder.runs("a", range(10, 16))
    folder.runs("b", range(6))
    assert read(folder).headline == "b wins on F1."
    assert read(folder, baseline="a").headline == "a loses to b."
    folder.runs("c", range(1, 7))
    assert read(folder).headline.startswith("No algorithm is significantly ahead")


def test_a_baseline_leads_the_verdict_which_covers_every_opponent(folder, read):
    ladder(folder, "abcdefgh", 9)
    folder.mean("paper", 7.0, 1.0)
    document = read(folder, baseline="c")
    assert document.headline == "c ranks 3rd of 8. It beats 5 of the others; it loses to a and b."
    assert re.findall(r"Against (\w+):", document.points) == [*"abdefgh", "paper"]
    assert "a lower mean on 1 and a higher one on 0" in document.points


def test_a_baseline_leads_the_verdict_across_settings_too(folder, read):
    for dim in (10, 30):
        ladder(folder, "abc", 2, dim=dim)
    headline = read(folder, baseline="b").headline
    assert headline.startswith("b ranks 2nd of 3 overall; a has the best mean rank.")


def test_one_algorithm_without_published_results_leads_with_what_it_solved(folder, read):
    for function, errors in {1: [0, 0], 3: [0, 1], 4: [1, 2]}.items():
        folder.runs("a", errors, function=function)
    assert read(folder).headline.endswith(
        "on 2 of 3 functions: in every run on F1, and in some runs on F3."
    )


def test_one_algorithm_leads_with_its_agreement_with_published_results(folder, read):
    for function, errors in {1: [0, 0], 4: [21.5, 21.7]}.items():
        folder.runs("rde", errors, function=function, dim=30, max_evals=300_000)
    document = read(folder)
    assert re.fullmatch("rde agrees with the authors' .* on 1 of 2 functions.", document.headline)
    assert "standard errors on F4" in document.points
    assert "Paper" not in document.text
    assert document.sections == [
        *("Verdict", "Results", "Convergence", "Box plots", "Runtime ECDFs", "Provenance")
    ]


def test_the_verdict_mentions_each_mark(folder, read):
    folder.runs("twins", [4, 4], source_hash="abc", n_out_of_bounds=1)
    folder.runs("short", [6, 7], n_evals=10)
    points = read(folder).points
    for label, mark in (("twins", "*"), ("twins", "~"), ("short", "!")):
        assert re.search(rf"<li>{label} [^<]*\(marked {re.escape(mark)}\)", points)


def test_a_sweep_joins_the_report(folder, read):
    for size in (5, 10):
        folder.runs(f"de:size={size}", [size], algorithm_name="de", params={"size": size})
    assert "Sensitivity" in read(folder).sections


def test_drawing_side_by_side_gives_the_same_report(folder, tmp_path, monkeypatch):
    ladder(folder, "a", 4)
    pages = []
    for cores in (1, 2):
        monkeypatch.setattr("analysis.spreading.usable_cores", lambda n=cores: n)
        page = analysis.report(folder, out=tmp_path / str(cores)).read_text(encoding="utf-8")
        pages.append(page[: page.index("Report written")])
    assert pages[0] == pages[1]
    assert pages[0].count('aria-label="F4"') == 1  # a window of its own, which a phone can wrap


def test_an_unusable_output_folder_is_named(folder, tmp_path, cli):
    folder.runs("a", [1])
    (tmp_path / "taken").touch()
    result = cli("report", folder, "--out", tmp_path / "taken")
    assert (result.status, result.err.count("\n")) == (2, 1)
    assert "choose another --out" in result.err
