"""Real runs through each competition's files, and back."""

import h5py
import numpy as np
import pytest
from numpy.testing import assert_array_equal

import analysis
import cython_core
from cython_core.suites.cec2022 import CEC2022
from rde_mpi import InputError, open_results
from rde_mpi.problems import sixteen_powers

# Notes every point that it evaluates, which gives each figure by brute force.
WATCHED = """
    import numpy as np

    def search(problem, rng):
        points = rng.uniform(-100, 100, (25, problem.dim))
        spread = 30
        with open("points.bin", "ab") as log:
            while problem.remaining:
                log.write(points.tobytes())
                values = problem(points)
                order = values.argsort()
                elite = points[order[:8]]
                spread *= 0.93
                points = elite.mean(axis=0) + spread * rng.normal(size=points.shape)
"""
TOWARDS = WATCHED.replace("elite.mean(axis=0)", "np.load('optimum.npy')")


def errors_seen(function, budget):
    points = np.fromfile("points.bin").reshape(-1, budget, function.dim)
    return np.array([np.minimum.accumulate(function(x) - function.optimum) for x in points]).T


@pytest.fixture
def cec2022(rde, write):
    """Two runs that solve F1, and their best errors after every evaluation."""
    np.save("optimum.npy", CEC2022.constants(1, 10)[0][0])
    write("mine.py", TOWARDS)
    job = "--suite cec2022 --functions 1 --runs 2 --max-evals 9000 --workers 1"
    rde(f"--algorithm mine.py:search {job}")
    return errors_seen(cython_core.cec2022(1, 10), 9000)


def test_cec2022_gets_exact_checkpoints_and_feterm(cec2022, capsys):
    analysis.export("results", format="official")
    written = np.loadtxt("export/search_1_10.txt")
    rows = np.array(sixteen_powers(10, 9000)) - 1
    assert_array_equal(written[:16], np.maximum(cec2022[rows], 1e-8))
    assert_array_equal(written[16], 1 + np.argmax(cec2022 < 1e-8, axis=0))
    assert (written[15] == 1e-8).all() and "not exact" not in capsys.readouterr().err


def test_cec2022_asks_for_its_own_seeds_of_runs_that_were_made_here(cec2022, capsys):
    analysis.export("results", format="cec2022")
    assert "Rand_Seeds.txt, and the runs of search took" in capsys.readouterr().err
    analysis.import_results("export", out="back")
    analysis.export("back", format="cec2022", out="again")
    assert "Rand_Seeds" not in capsys.readouterr().err


def test_cec2022_comes_back_with_its_checkpoints_and_feterm(cec2022):
    (first, _) = analysis.export("results", format="cec2022")
    analysis.import_results("export", out="back")
    (second, _) = analysis.export("back", format="cec2022", out="again")
    assert first.read_text() == second.read_text()
    assert [run.error for run in open_results("back")] == [0, 0]
    ert = [analysis.summary(path, target=1e-8).rows[0]["ert"] for path in ("results", "back")]
    assert ert == [1 + np.argmax(cec2022 < 1e-8, axis=0).mean()] * 2


def test_any_evaluation_is_a_checkpoint(cec2022):
    table = analysis.summary("results", at=131)
    assert (table.rows[0]["mean"], table.caveats) == (cec2022[130].mean(), [])


def test_cec2024_starts_with_the_best_of_the_initial_population(rde, write, capsys):
    write("mine.py", WATCHED)
    job = "--functions 5 --dim 10 --runs 2 --max-evals 30000 --workers 1"
    rde(f"--algorithm mine.py:search rde {job}")
    analysis.export("results", format="cec2026")
    assert "runs of rde on cec2017 pass a checkpoint before" in capsys.readouterr().err
    seen = errors_seen(cython_core.cec2017(5, 10), 30_000)
    written = np.loadtxt("export/search_CEC26_SOP_F4.txt")
    assert_array_equal(written, seen[[24, *range(29, 30_000, 30)]])
    initial = [run.population(0)[1].min() - 500 for run in open_results("results/rde")]
    assert np.loadtxt("export/rde_CEC26_SOP_F4.txt")[0].tolist() == initial
    analysis.import_results("export", out="back")
    for path in analysis.export("back", format="cec2026", out="again")[:-1]:
        assert path.read_text() == (path.parent.parent / "export" / path.name).read_text()


def test_each_suite_has_its_own_format_and_folder(rde):
    suites = {"cec2014": 14, "cec2020": 16, "cec2020-2019": 16, "cec2022": 17}
    for suite in suites:
        rde(f"--suite {suite} --functions 4 --dim 10 --runs 2 --max-evals 2000")
    analysis.export("results", format="official")
    assert {s: len(np.loadtxt(f"export/{s}/rde_4_10.txt")) for s in suites} == suites
    analysis.import_results("export", out="back")
    before, after = (
        {(*r.key, r.index): r.error for r in open_results(p)} for p in ("results", "back")
    )
    assert before == after
    with pytest.raises(InputError, match="use --format cec2014 or --format cec2020 or"):
        analysis.export("results", format="cec2024")
    with pytest.raises(InputError, match="holds runs on cec2014"):
        analysis.export("results", format="cec2022", out="export/cec2014")


def test_runs_without_improvements_export_with_a_note(cec2022, capsys):
    for run in list(open_results("results")):
        with h5py.File(run.path, "r+") as file:
            del file["improvements"]
    analysis.export("results", format="cec2022")
    assert "is not exact" in capsys.readouterr().err
    written, rows = np.loadtxt("export/search_1_10.txt"), np.array(sixteen_powers(10, 9000))
    assert_array_equal(written[:16], np.maximum(cec2022[rows // 9 * 9 - 1], 1e-8))
    assert_array_equal(written[16], np.argmax(cec2022 < 1e-8, axis=0) // 9 * 9 + 9)
