import shutil
import sys
from dataclasses import replace
from pathlib import Path

import h5py
import pytest

import analysis
from rde_mpi import open_results
from rde_mpi.algorithms.catalog import BUILT_IN


def file_identities():
    return {path: (path.stat().st_ino, path.stat().st_mtime_ns) for path in Path().rglob("*.h5")}


def test_the_same_command_does_only_the_missing_runs(rde, small, fingerprint):
    job = f"{small} --algorithm {' '.join(BUILT_IN)} --functions 5"
    table, whole = rde(job).out, fingerprint("results")
    for path in list(Path().rglob("run-001.h5")):
        path.unlink()
    kept = file_identities()
    resumed = rde(job)
    assert f"{len(BUILT_IN)} runs to do ({2 * len(BUILT_IN)} already stored)" in resumed.err
    assert kept.items() <= file_identities().items()
    assert (resumed.out, fingerprint("results")) == (table, whole)
    assert "Nothing to do" in rde(job).err


def test_more_runs_functions_and_algorithms_extend_a_folder(rde, stored, small, fingerprint):
    kept, larger = file_identities(), f"{small} --runs 4 --functions 1,5,6 --algorithm rde jso"
    rde(larger)
    rde(f"{larger} --out afresh")
    assert kept.items() <= file_identities().items()
    assert fingerprint("results") == fingerprint("afresh")


def test_fewer_ranks_still_finish_the_planned_runs(shell):
    job = "--functions 1 --dim 10 --max-evals 500"
    shell.run(*shell.harness(job, 5))
    next(Path().rglob("run-004.h5")).unlink()
    shell.run(*shell.harness(job, 2))
    assert [run.index for run in open_results("results")] == list(range(5))


def test_a_change_of_populations_affects_only_new_runs(rde, small):
    rde(f"{small} --functions 1 --populations first")
    rde(f"{small} --functions 1 --runs 4")
    assert [run.has_populations for run in open_results("results")] == [True, False, False, True]


@pytest.mark.parametrize(
    ("options", "difference"),
    [
        ("--seed 1", "seed (stored 0, now 1)"),
        ("--seed 1 --functions 9 --dim 30", "seed (stored 0, now 1)"),
        ("--max-evals 3000 --functions 9", "max_evals (stored 2000, now 3000)"),
        ("--algorithm rde=rde:jump_rate=0", "parameter jump_rate (stored 0.2, now 0.0)"),
        ("--algorithm rde=jso", "algorithm_name (stored 'rde', now 'jso')"),
    ],
)
def test_unlike_settings_under_one_label_are_refused(rde, stored, small, options, difference):
    before = sorted(Path().rglob("*"))
    assert difference in rde(f"{small} {options}", status=2).err
    assert sorted(Path().rglob("*")) == before


def test_another_dimension_may_have_its_own_budget(rde, stored, small):
    rde(f"{small} --dim 30 --max-evals 600")
    assert {(run.dim, run.max_evals) for run in open_results("results")} == {(10, 2000), (30, 600)}


def test_a_revision_with_new_parameters_accepts_finished_runs(rde, small, monkeypatch):
    split, job = BUILT_IN["rde-split"], f"{small} --algorithm rde-split"
    with monkeypatch.context() as before:
        before.setitem(BUILT_IN, split.name, replace(split, revision=1, parameters=()))
        rde(job)
    assert "are of revision 1" in rde(job).err
    assert "add --mix-revisions" in rde(f"{job} --runs 4", status=2).err
    rde(f"{job} --runs 4 --mix-revisions")
    assert analysis.summary(open_results("results").select(algorithm=split.name))


def test_revisions_mix_only_when_told_to(rde, stored, small, monkeypatch):
    monkeypatch.setitem(BUILT_IN, "rde", replace(BUILT_IN["rde"], revision=99))
    for command in (f"{small} --runs 4", "replay results --run 0"):
        assert "--mix-revisions" in rde(command, status=2).err
        rde(f"{command} --mix-revisions")
    assert {run.revision for run in open_results("results")} == {stored[0].revision, 99}


@pytest.mark.parametrize("numbers", [(0, 1, 2, 3), (1, 2, 3, 4)])
def test_shards_share_the_job_without_overlap(rde, stored, small, fingerprint, numbers):
    counts = []
    for number in numbers:
        rde(f"{small} --shard {number}/4 --out part-{number}")
        counts.append(len(fingerprint(f"part-{number}")))
    rde(f"pack {' '.join(f'part-{number}' for number in numbers)} --out whole.h5")
    assert sorted(counts) == [1, 1, 2, 2]
    assert fingerprint("whole.h5") == fingerprint("results")


def test_two_jobs_may_write_to_one_folder_at_once(shell, fingerprint):
    job = "--functions 1-12 --dim 10 --runs 8 --max-evals 8000"
    for process in [shell.start(*shell.harness(job, ranks)) for ranks in (None, 2)]:
        shell.finish(process)
    shell.run(*shell.harness(f"{job} --populations none --out alone"))
    assert fingerprint("results") == fingerprint("alone")
    assert len({run.provenance["job"] for run in open_results("results")}) <= 2
    shell.run(*shell.harness("status --verify"))
    assert not list(Path().rglob("*.partial"))


GATED = """
import pathlib, time
def gated(problem, rng):
    if problem.max_evals == 10:
        pathlib.Path("waiting").touch()
        while not pathlib.Path("go").exists():
            time.sleep(0.01)
    problem(problem.lower)
"""


def test_two_unlike_jobs_that_start_together_do_not_mix(shell):
    shell.write("gated.py", GATED)
    job = "--algorithm gated.py:gated --functions 1"
    earlier = shell.start(*shell.harness(f"{job} --runs 2 --max-evals 10"))
    shell.wait_for(Path("waiting").exists)
    shell.run(*shell.harness(f"{job} --runs 1 --max-evals 20"))
    Path("go").touch()
    assert "another job now uses the label" in shell.finish(earlier, status=1).err
    assert [run.max_evals for run in open_results("results")] == [20]


def truncate(path, _):
    path.write_bytes(path.read_bytes()[:5000])


def flip_bit_in_header(path, _):
    content = bytearray(path.read_bytes())
    content[content.index(b'"error": ') + 10] ^= 1
    path.write_bytes(content)


def flip_bit_in_population(path, _):
    with h5py.File(path) as file:
        offset = file["populations/x"].id.get_chunk_info(0).byte_offset
    content = bytearray(path.read_bytes())
    content[offset + 100] ^= 1
    path.write_bytes(content)


def foreign_hdf5(path, _):
    with h5py.File(path, "w") as file:
        file["curve"] = [1.0]


@pytest.mark.parametrize(
    ("damage", "diagnosis", "option"),
    [
        (truncate, "is truncated", ""),
        (flip_bit_in_header, "checksum", ""),
        (flip_bit_in_population, "checksum", "--verify"),
        (foreign_hdf5, "not a result of rde-mpi", ""),
        (lambda path, _: path.write_text("my notes"), "not an HDF5 file", ""),
        (lambda path, _: path.write_text(""), "not an HDF5 file", ""),
        (lambda path, other: shutil.copy(other, path), "misplaced", ""),
    ],
)
def test_a_damaged_run_is_named_set_aside_and_redone(
    shell, small, fingerprint, damage, diagnosis, option
):
    shell.run(*shell.harness(small))
    whole, (other, victim, *_) = fingerprint("results"), open_results("results")
    damage(victim.path, other.path)
    damaged = victim.path.read_bytes()
    said = shell.run(*shell.harness(f"{small} {option}")).err
    assert all(words in said for words in (victim.path.name, diagnosis, "1 run to do"))
    assert [path.read_bytes() for path in Path().rglob("*.damaged")] == [damaged]
    assert fingerprint("results") == whole


def test_a_newer_format_is_named_and_left_alone(rde, stored, small):
    with h5py.File(stored[0].path, "r+") as file:
        file.attrs["format_version"] = 3
    before = file_identities()
    for command in (small, "status", "pack results"):
        assert "format version 3" in rde(command, status=2).err
    assert file_identities() == before


def test_a_damaged_plan_does_not_stop_a_job(rde, stored, small):
    next(Path().rglob("plan.json")).write_text("{")
    assert "Nothing to do" in rde(small).err
    rde("status")


def test_resuming_and_summary_read_no_array(rde, stored, small, monkeypatch):
    from analysis import summary

    monkeypatch.delattr(h5py.Dataset, "__getitem__")
    assert "Nothing to do" in rde(small).err
    assert summary("results")


WAITS = """
import pathlib, time
def waits(problem, rng):
    with open("attempts", "a") as log:
        log.write("x")
    while not pathlib.Path("go").exists():
        time.sleep(0.01)
    problem(rng.random(30))
"""
WAITING_JOB = "--algorithm waits.py:waits --functions 1 --runs 1 --max-evals 1"


def start_waiting_job(shell):
    shell.write("waits.py", WAITS)
    process = shell.start(*shell.harness(WAITING_JOB))
    shell.wait_for(Path("attempts").exists)
    (partial,) = Path().rglob("*.partial")
    return process, partial


def test_a_job_in_a_container_leaves_the_live_files_of_another_alone(shell):
    container = ["unshare", "--map-root-user", "--pid", "--fork", "--mount-proc"]
    if not shutil.which("unshare") or shell.run(*container, "true", status=None).returncode:
        pytest.skip("cannot make a PID namespace")
    process, partial = start_waiting_job(shell)
    shell.run(*container, *shell.harness(f"{WAITING_JOB} --shard 1/2"))
    assert partial.exists()
    Path("go").touch()
    shell.finish(process)


def test_a_run_whose_partial_file_vanishes_is_done_again(shell):
    process, partial = start_waiting_job(shell)
    partial.unlink()
    Path("go").touch()
    shell.finish(process)
    assert (Path("attempts").read_text(), len(list(open_results("results")))) == ("xx", 1)


STALE_ONCE = """
#define _GNU_SOURCE
#include <errno.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>
ssize_t pwrite(int file, const void *bytes, size_t n, off_t at) {
    if (at > 0 && mkdir("was-stale", 0700) == 0) return errno = ESTALE, -1;
    return syscall(SYS_pwrite64, file, bytes, n, at);
}
ssize_t pwrite64(int file, const void *bytes, size_t n, off_t at) {
    return pwrite(file, bytes, n, at);
}
"""


@pytest.mark.skipif(sys.platform != "linux", reason="uses LD_PRELOAD")
def test_a_run_whose_partial_file_goes_stale_is_done_again(shell, small, fingerprint):
    shell.write("stale.c", STALE_ONCE)
    shell.run("cc", "-shared", "-fPIC", "-o", "stale.so", "stale.c")
    shell.run(*shell.harness(small), env={"LD_PRELOAD": str(shell.folder / "stale.so")})
    shell.run(*shell.harness(f"{small} --out undisturbed"))
    assert Path("was-stale").exists()
    assert fingerprint("results") == fingerprint("undisturbed")
