"""The commands on runs that the harness made."""

import subprocess
import sys

import numpy as np
import pytest

import analysis
import rde_mpi
from analysis.load.study import load_study
from analysis.show.figures import dynamics


def run_harness(out, options):
    command = [sys.executable, "-m", "rde_mpi", *options.split(), "--workers", "1", "--out", out]
    subprocess.run(command, check=True, capture_output=True)
    return out


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    options = "--algorithm rde lshade --functions 5 --dim 10 --runs 2 --max-evals 9000"
    return run_harness(tmp_path_factory.mktemp("real"), options)


def test_the_report_leads_with_the_verdict_and_has_every_section(results, tmp_path, cli):
    result = cli("report", results, "--out", tmp_path)
    assert (result.status, result.out) == (0, f"{tmp_path / 'report.html'}\n")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    sections = (
        "Verdict, Results, Convergence, Box plots, Runtime ECDFs, Ranks, Timing, "
        "Inside the runs, Populations, Provenance"
    )
    positions = [page.index(f">{title}</h2>") for title in sections.split(", ")]
    assert positions == sorted(positions)
    assert "Outside the box" not in page
    assert "Sensitivity" not in page


def test_traces_follow_the_stored_generations(results):
    study = load_study([results])
    traces = dynamics.read_traces(study)
    assert [label for label, _ in traces["gamma"]] == ["rde"]
    stats = next(study.runs).stats
    middle = (100 * stats["n_evals"] / 9000).round() == 50
    cells = [values[middle] for name, values in stats.items() if name.startswith("memory_f")]
    assert traces["memory_f"]["rde", study.problems[0]][0, 50] == pytest.approx(np.mean(cells))


def test_the_projection_shows_every_member_and_never_stretches(results):
    run = next(iter(rde_mpi.open_results(results)))
    figure = analysis.plot("population", run)
    drawn = figure.axes[0].lines[1].get_xydata()
    points, _ = run.population(0)
    shrinking = np.linalg.norm(drawn, axis=1) / np.linalg.norm(points - run.best_x, axis=1)
    assert 0.3 < shrinking.max() <= 1


def test_whole_numbers_of_an_optimizer_are_drawn_as_steps_through_values_that_occur(tmp_path):
    def phased(problem, rng):
        groups = rng.choice([2, 6])
        while problem.remaining:
            points = rng.uniform(-1, 1, (10, problem.dim))
            phase = 3 * (problem.n_evals >= 1010)
            problem.record(points, problem(points), phase=phase, n_groups=groups)

    job = {"functions": 1, "dim": 10, "runs": 4, "max_evals": 2000, "populations": "none"}
    runs = rde_mpi.benchmark([phased], **job, out=tmp_path)
    panels = {axes.get_title("left"): axes for axes in analysis.plot("dynamics", runs).axes}
    (phase,), (groups,) = panels["Phase"].lines, panels["Groups of variables"].lines
    assert phase.get_ydata().tolist() == [0] * 51 + [3] * 50
    assert phase.get_drawstyle() == "steps-pre"
    assert set(groups.get_ydata()) <= {2, 6}


def test_frames_of_curves_and_stats_hold_the_stored_arrays(results):
    runs = rde_mpi.open_results(results)
    curves, stats = runs.to_frame("curves"), runs.to_frame("stats")
    run = runs.select(algorithm="rde", index=1)[0]
    own = "algorithm == 'rde' and run == 1"
    assert np.array_equal(curves.query(own)[["evals", "error"]].T, [run.curve_evals, run.curve])
    assert np.array_equal(stats.query(own)["gamma"], run.stats["gamma"], equal_nan=True)
    assert set(stats.query(own)["jump_rate"]) == {run.params["jump_rate"]}
    assert len(stats) == sum(run.n_generations for run in runs)


def test_a_real_job_has_a_parallel_efficiency(results):
    job = analysis.timing(results).rows[-1]
    assert (job["n_ranks"], job["runs"], job["evals"]) == (1, 4, 36_000)
    assert job["efficiency"] > 0


def test_reproduce_knows_the_harness_defaults(tmp_path):
    options = "--algorithm rde rde:jump_rate=0 --functions 1 --runs 2 --populations none"
    rows = analysis.reproduce(run_harness(tmp_path, options)).rows
    assert [(row["algorithm"], row["agrees"]) for row in rows] == [("rde", True)]


def test_complexity_follows_both_rules():
    old, new = analysis.complexity(dim=10, functions=1).rows
    assert (old["rules"], new["rules"]) == ("cec2017", "cec2024")
    assert old["complexity"] == (old["t2"] - old["t1"]) / old["t0"]
    assert new["complexity"] == (new["t2"] - new["t1"]) / new["t1"]
