"""Studies with constraints, maxima, named problems and runs that failed."""

import csv
import json
import math

import numpy as np
import pytest

import analysis
from cython_core import engineering
from cython_core.designs.catalog import VARIANTS
from rde_mpi import benchmark, open_results
from rde_mpi.errors import InputError
from rde_mpi.store.records import RunInfo
from rde_mpi.store.writer import write_run

NUMBERS = {variant.name: number for number, variant in VARIANTS.items()}


def store(folder, label, values, violations=(), *, optimum=None, feasible_at=100, **settings):
    """Store constrained runs, which have their final result from `feasible_at` on."""
    series = {"suite": "beam", "problem_hash": "h", "function": 1, "dim": 2, "max_evals": 1000}
    series |= {"algorithm": label, "algorithm_name": label, "seed": 0, **settings}
    sign, evals = -1 if settings.get("maximize") else 1, np.array([1, 100, 1000])
    for index, value in enumerate(values):
        violation = violations[index] if violations else 0
        is_feasible = (evals >= feasible_at) & (violation == 0)
        error = math.nan if optimum is None else sign * (value - optimum)
        result, worst = (value, sign * math.inf) if optimum is None else (error, math.inf)
        info = RunInfo(
            **series,
            is_constrained=True,
            index=index,
            n_evals=series["max_evals"],
            value=value,
            error=math.inf if violation else error,
            optimum=optimum,
            violation=violation,
            max_constraint=violation or -1.0,
            feasible_at=None if violation else feasible_at,
        )
        arrays = {
            "best_x": np.full(series["dim"], value / 3),
            "curve": np.where(is_feasible, result, worst),
            "curve_evals": evals * series["max_evals"] // 1000,
            "violation_curve": np.where(is_feasible, 0, violation + (evals < 1000)),
        }
        write_run(folder.path, info, arrays)


def store_design(folder, label, name, values):
    variant = VARIANTS[NUMBERS[name]]
    problem = {"suite": "engineering", "problem_hash": "", "function": variant.number}
    problem |= {"function_name": name, "dim": variant.dim, "optimum": variant.optimum}
    store(folder, label, values, **problem)


def order(folder, column):
    rows = analysis.rank(folder).rows
    assert len({row[column] for row in rows}) == len(rows)
    rows.sort(key=lambda row: row[column], reverse=column != "mean_rank")
    return [row["algorithm"] for row in rows]


def test_statistics_cover_the_feasible_runs_and_say_so(folder, cli):
    store(folder, "a", [4, 2, -99, -99], [0, 0, 1, 2])
    store(folder, "b", [-99], [5])
    some, none = analysis.summary(folder).rows
    assert [some[name] for name in ("runs", "mean", "best", "worst")] == [4, 3, 2, 4]
    assert (some["feasible_share"], some["mean_violation"]) == (0.5, 1.5)
    assert (none["mean"], none["feasible_runs"]) == (None, 0)
    for command in ("summary", "compare"):
        text = cli(command, folder).out
        assert "2/4" in text and "cover only those" in text and "-9.9" not in text


@pytest.mark.parametrize("optimum", [None, 0.0])
@pytest.mark.parametrize("sign", [1, -1])
def test_feasible_runs_come_first_and_the_others_by_violation(folder, sign, optimum):
    settings = {"maximize": sign < 0, "optimum": optimum}
    values = sign * np.arange(1.0, 6)
    store(folder, "far", -100 * values, [7, 8, 9, 10, math.inf], **settings)
    store(folder, "near", -values, [1, 2, 3, 4, 5], **settings)
    store(folder, "poor", 1e6 * values, **settings)
    store(folder, "good", values, **settings)
    for column in ("mean_rank", "u_score", "cec2026_score"):
        assert order(folder, column) == ["good", "poor", "near", "far"]
    rows = analysis.compare(folder, baseline="near").rows
    assert {row["algorithm"]: (row["outcome"], row["a12"]) for row in rows} == {
        "far": ("win", 1), "good": ("loss", 0), "poor": ("loss", 0),
    }  # fmt: skip
    shares = {row["algorithm"]: row["share"] for row in analysis.rank(folder, baseline="near").rows}
    assert shares["far"] < 0.5 < shares["poor"]


def test_scores_follow_the_violation_where_no_run_is_feasible(folder):
    store(folder, "far", [0, 0], [3, math.inf])
    store(folder, "near", [0, 0], [1, 2])
    for column in ("mean_rank", "u_score", "cec2026_score"):
        assert order(folder, column) == ["near", "far"]


def test_a_run_without_a_value_does_not_level_the_u_score(folder):
    folder.runs("failing", [5, math.inf])
    folder.runs("sound", [1, 2])
    assert order(folder, "u_score") == ["sound", "failing"]


def test_one_infeasible_run_outweighs_a_better_mean_of_the_others(folder):
    for k in range(6):
        store(folder, "bold", [1, 1, 1], [0, 0, 1e-9], suite=f"p{k}")
        store(folder, "safe", [9, 9, 9], suite=f"p{k}")
    assert order(folder, "mean_rank") == ["safe", "bold"]
    assert analysis.compare(folder).rows[0]["signed_rank_outcome"] == "loss"
    assert "**9.0" in analysis.compare(folder).render("markdown")


def test_a_maximum_keeps_its_sign_in_tables_targets_and_figures(folder):
    store(folder, "a", [1, 2, 6], maximize=True)
    for at in (None, "10%"):
        (row,) = analysis.summary(folder, target=2, at=at).rows
        assert (row["best"], row["mean"], row["worst"], row["maximize"]) == (6, 3, 1, True)
        assert row["success_rate"] == 2 / 3
    assert analysis.summary(folder, target=6).rows[0]["ert"] == 100 + 2 * 1000
    assert analysis.best(folder).rows[0]["value"] == 6
    (axes,) = analysis.plot("convergence", folder).axes
    (line,) = (line for line in axes.lines if line.get_label() == "a")
    ticks = {text.get_text(): text.get_position()[1] for text in axes.get_yticklabels()}
    assert line.get_ydata()[0] == ticks["infeas."] == min(ticks.values())
    assert line.get_ydata()[-1] == 2


def test_an_early_checkpoint_knows_who_was_feasible_then(folder):
    store(folder, "late", [1] * 5, feasible_at=1000)
    store(folder, "soon", [9] * 5)
    assert analysis.compare(folder).rows[0]["outcome"] == "win"
    for at in (100, 555):
        (row,) = analysis.compare(folder, at=at).rows
        assert (row["outcome"], row["baseline_feasible_runs"]) == ("loss", 0)
    lines = analysis.plot("feasibility", folder).axes[0].lines
    firsts = {line.get_label(): line.get_xdata()[line.get_ydata() == 1][0] for line in lines}
    assert firsts == {"late": 1000, "soon": 100}


def test_small_values_are_told_apart_but_not_rounding_noise(folder, cli):
    gear, beam = engineering("gear-train").optimum, engineering("welded-beam").optimum
    for label, wheels, noise in (("a", gear, 0), ("b", 1e-9, 4e-16)):
        store_design(folder, label, "gear-train", [wheels] * 5)
        store_design(folder, label, "welded-beam", [beam + noise] * 5)
        store_design(folder, label, "piston-lever", [167.47273 + 100 * noise] * 5)
    result = cli("compare", folder, "--format", "csv")
    assert {row["function"]: row["outcome"] for row in result.rows} == {
        "welded-beam": "tie", "gear-train": "win", "piston-lever": "tie",
    }  # fmt: skip
    text = cli("compare", folder).out
    assert text.count("W/T/L ") == 2 and "2.700857149E-12" in text and "1.724852309" in text
    assert not result.err.count("best known")
    assert analysis.compare(folder, functions="gear-train", floor=1e-8).rows[0]["outcome"] == "tie"


def test_a_result_below_the_best_known_is_announced_and_wins(folder):
    known = engineering("spring").optimum
    store_design(folder, "a", "spring", [known - 1e-9] * 5)
    store_design(folder, "b", "spring", [known] * 5)
    table = analysis.compare(folder)
    assert (table.rows[0]["outcome"], table.rows[0]["baseline_mean"]) == ("win", known - 1e-9)
    assert "a is below the best known value of spring in 5 runs" in table.render()


def test_users_problems_make_one_study_whatever_they_are_called(folder, tmp_path):
    for label, shift in (("a", 0), ("b", 1)):
        store(folder, label, [1 + shift], suite="engineering", dim=4, optimum=0.0)
        store(folder, label, [5 - shift], suite="cec2011", maximize=True, max_evals=2000)
        store(folder, label, [0], [1 + shift], suite="<i>$x^$", dim=3)
    assert [(r["functions"], r["mean_rank"]) for r in analysis.rank(folder).rows] == [
        (3, 1),
        (3, 2),
    ]
    assert "welded-beam" not in analysis.summary(folder).render()
    rows = analysis.summary(folder, functions="cec2011,engineering", algorithm="a", at="10%").rows
    assert [(row["suite"], row["evals"]) for row in rows] == [
        ("cec2011", 200),
        ("engineering", 100),
    ]
    with pytest.raises(InputError, match="did you mean engineering"):
        analysis.summary(folder, functions="enginering")
    page = analysis.report(folder, out=tmp_path / "report").read_text()
    assert page.count('class="box verdict"') == 1 and "<i>" not in page


def test_a_suites_problems_share_a_table_and_errors_never_meet_values(folder):
    for label in "ab":
        folder.runs(label, [1], suite="cec2011", function=1, dim=6, optimum=None)
        folder.runs(label, [2], suite="cec2011", function=2, dim=30, optimum=None)
    assert [(r["functions"], r["dim"]) for r in analysis.rank(folder).rows] == [(2, None)] * 2
    folder.runs("imported", [0], suite="cec2011", function=1, dim=6, seed=None)
    with pytest.raises(InputError, match="'imported' has errors and 'a' has values"):
        analysis.compare(folder)


def test_printed_designs_are_feasible_and_exports_read_back(tmp_path, cli):
    names, out = ["pressure-vessel", "spring"], tmp_path / "results"
    job = {"runs": 2, "max_evals": 3000, "workers": 1, "populations": "none", "out": out}
    runs = benchmark("rde", suite="engineering", functions=",".join(names), **job)
    table = analysis.best(runs)
    for name, row in zip(names, cli("best", out, "--format", "csv").rows, strict=True):
        design, texts = engineering(name), [row[f"x{i + 1}"] for i in range(int(row["dim"]))]
        x = list(map(float, texts))
        f, g = design(x)
        assert not design.faults(x) and row["function"] == name
        assert (float(row["value"]), float(row["max_constraint"])) == (f, max(g))
        assert f == min(run.value for run in runs if run.function_name == name)
        for format in ("text", "markdown", "latex", "html"):
            assert all(text.removesuffix(".0") in table.render(format) for text in texts)
    for format in ("csv", "ioh"):
        analysis.export(out, format=format, out=tmp_path / format)
        analysis.import_results(tmp_path / format, out=tmp_path / f"from-{format}")
        again = analysis.summary(tmp_path / f"from-{format}").rows
        for ours, theirs in zip(analysis.summary(out).rows, again, strict=True):
            assert theirs["mean"] == pytest.approx(ours["mean"], rel=1e-14)
    assert "imported" in cli("best", tmp_path / "from-csv").err
    assert "has no place for runs on engineering" in cli("export", out, "--format", "official").err


@pytest.mark.parametrize(
    ("settings", "word"),
    [({"violations": [1]}, "infeasible"), ({"maximize": True}, "maximisation")],
)
def test_an_export_is_not_imported_as_something_else(folder, tmp_path, settings, word):
    store(folder, "a", [3], **settings)
    (path,) = analysis.export(folder, out=tmp_path / "csv")
    with pytest.raises(InputError, match=word):
        analysis.import_results(path, out=tmp_path / "again")
    *_, index = analysis.export(folder, format="ioh", out=tmp_path / "ioh")
    assert json.loads(index.read_text())["maximization"] == ("maximize" in settings)


def test_a_summary_of_designs_is_not_taken_for_errors(folder, tmp_path):
    store_design(folder, "a", "rolling-bearing", [-81000.0, -80000.0])
    path = tmp_path / "summary.csv"
    path.write_text(analysis.summary(folder).render("csv"))
    with pytest.raises(InputError, match="--values raw"):
        analysis.import_results(path, out=tmp_path / "again")
    analysis.import_results(path, out=tmp_path / "again", values="raw")
    assert analysis.summary(tmp_path / "again").rows[0]["mean"] == pytest.approx(-80500, rel=1e-14)


def test_failed_evaluations_and_kept_edits_are_noted(folder, tmp_path):
    failures = [{"evaluation": 7, "x": [0.1 + 0.2], "cause": "<b>no mesh</b>"}]
    folder.runs("a", [1, 2], n_failed=3, failures=failures, params={"size": 5})
    data = {"loads.csv": {"sha256": "0"}}
    kept = {"kept": {"algorithm": {}, "loads.csv": {}}}
    folder.runs("b", [1, 2], provenance=kept, problem_inputs=data)
    table = analysis.summary(folder)
    assert [row["n_failed"] for row in table.rows] == [6, 0]
    assert table.render("csv").splitlines()[0].endswith(",size,n_failed")
    (path,) = analysis.export(folder, out=tmp_path / "csv")
    assert [r["n_failed"] for r in csv.DictReader(path.read_text().splitlines())] == [*"3300"]
    page = analysis.report(folder, out=tmp_path / "report").read_text()
    for text in (page, " ".join(analysis.rank(folder).caveats)):
        assert "6 of a on F1" in text
        assert "--keep: the code of b; loads.csv, which the problem cec2017 reads" in text
    assert "&lt;b&gt;no mesh" in page and "0.30000000000000004" in page


@pytest.mark.parametrize("command", ["summary", "best", "compare", "rank"])
def test_planned_runs_that_are_absent_are_named_in_the_table(folder, command):
    for label in ("a", "b", "crashed"):
        for suite in ("beam", "truss"):
            folder.plan(label, 2, suite=suite, problem_hash="h", dim=2)
    store(folder, "a", [1, 2])
    store(folder, "b", [1])
    for source in (folder, open_results(folder)):
        text = getattr(analysis, command)(source).render("markdown")
        assert "2 of a on truss" in text and "3 of b on beam and truss" in text
        assert "4 of crashed on beam and truss" in text
    with pytest.raises(InputError, match="'crashed' failed or have not finished"):
        getattr(analysis, command)(folder, algorithm="crashed")
    with pytest.raises(InputError, match="'crashed' failed or have not finished"):
        analysis.compare(folder, algorithm=["a", "crashed"])
