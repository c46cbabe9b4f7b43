import errno
import shutil

import pytest

from analysis import import_results, summary
from analysis.cli import main
from analysis.exchange.importing.records import storing
from rde_mpi.store.records import RunInfo
from rde_mpi.store.writer import write_run


@pytest.fixture
def good(save, lines, curves):
    return save(lines(curves()))


def test_importing_twice_changes_nothing(good, out):
    assert import_results(good, good, out=out) == 3
    stamps = {path: path.stat().st_mtime_ns for path in out.rglob("*")}
    assert import_results(good, out=out) == 0
    assert {path: path.stat().st_mtime_ns for path in out.rglob("*")} == stamps


def test_a_repeat_completes_an_import_that_was_killed(good, out, imported):
    imported(good)[1].path.unlink()
    assert import_results(good, out=out) == 1


@pytest.mark.parametrize(
    ("writer", "table", "missing", "n_left"),
    [
        ("write_run", "f,run,error\n1,1,5\n1,2,6\n30,1,7\n", "2 of 3 planned runs", 2),
        ("write_aggregate", "f,mean,runs\n1,5,25\n30,7,25\n", "(cec2017, D = 10, F30)", 1),
    ],
)
def test_a_killed_import_is_not_taken_for_the_whole(
    writer, table, missing, n_left, save, out, tmp_path, monkeypatch, capsys
):
    path, killed, write = save(table, "a_D10.csv"), tmp_path / "killed", getattr(storing, writer)

    def write_and_copy(*arguments):
        """Keep the folder as a kill after the first file would leave it."""
        write(*arguments)
        if not killed.exists():
            shutil.copytree(out, killed)

    monkeypatch.setattr(storing, writer, write_and_copy)
    import_results(path, out=out)
    summary(killed)
    assert missing in capsys.readouterr().err
    assert import_results(path, out=killed) == n_left
    assert repr(summary(killed).rows) == repr(summary(out).rows)  # as text, for the NaN
    assert not [*killed.rglob("*.json"), *out.rglob("*.json")]


def test_different_results_never_replace_stored_ones(good, save, lines, curves, imported, refusal):
    imported(good)
    assert "--algorithm" in refusal(good, max_evals=1000)
    assert "--algorithm" in refusal(save(lines(curves(seed=1))))
    assert "--algorithm" in refusal(save(lines(curves()[:, :2])))


def test_two_files_cannot_claim_one_result(good, save, lines, curves, refusal):
    assert "give different results" in refusal(good, save(lines(curves(seed=1)), "alg_5_30.dat"))


def test_a_summary_joins_only_the_runs_that_it_describes(good, save, curves, imported, refusal):
    imported(good)
    assert "already holds" in refusal(save("mean,sd\n70,1\n"), function=5)
    assert len(imported(save(f"mean,sd\n{curves()[-1].mean():.2E},1\n"), function=5)) == 4


def test_imported_runs_never_join_runs_made_here(good, out, refusal):
    problem = {"suite": "cec2017", "function": 9, "dim": 10, "max_evals": 9, "n_evals": 9}
    info = RunInfo(
        algorithm="alg", algorithm_name="a", seed=0, index=0, value=1, error=1, **problem
    )
    write_run(out, info, {"curve": [1.0], "curve_evals": [9]})
    assert "not imported" in refusal(good)


def test_one_message_names_every_bad_file_and_nothing_is_stored(good, save, refusal):
    message = refusal(good, save("", "alg_6_30.txt"), save("words", "alg_7_30.txt"))
    assert "alg_6_30.txt" in message
    assert "alg_7_30.txt" in message


def test_a_full_disk_leaves_no_half_import(good, refusal, monkeypatch):
    def write_two(root, info, arrays):
        if info.index == 2:
            raise OSError(errno.ENOSPC, "No space left on device")
        write_run(root, info, arrays)

    monkeypatch.setattr(storing, "write_run", write_two)
    assert "No space left" in refusal(good)


def test_folders_and_globs_are_expanded(good, save, lines, curves, imported, refusal, capsys):
    save(lines(curves()), "deeper/alg_6_30.TXT")
    save("prose", "README.txt")
    assert "matches no file" in refusal(good.parent / "*.csv")
    assert {run.function for run in imported(good.parent / "alg_*.txt")} == {5}
    assert {run.function for run in imported(good.parent)} == {5, 6}
    assert "passed over 1 other file: README.txt" in capsys.readouterr().err


def test_the_command_stores_unless_it_is_a_dry_run(good, out, capsys):
    command = ["import", str(good), "--out", str(out), "--max-evals", "2000"]
    assert main([*command, "--dry-run"]) == 0
    assert not out.exists()
    assert main(command) == 0
    assert "stored 3 runs" in capsys.readouterr().out
    assert main([*command, "--max-evals", "3000"]) == 2
