"""Real processes meet the faults of a real cluster."""

import os
import random
import re
import resource
import shutil
import signal
import socket
import sys
import time
from pathlib import Path

import pytest

from rde_mpi import open_results

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses /proc and LD_PRELOAD")
with_and_without_mpi = pytest.mark.parametrize("ranks", [None, 3], ids=["local", "mpi"])

# The first worker to start a run misbehaves. The others each finish one run and then never end.
FAULTY = """
import ctypes, os, pathlib, signal, time

def fails(problem, rng, how):
    try:
        pathlib.Path("chosen").mkdir()
    except FileExistsError:
        time.sleep(999)
    if how == "raise":
        raise ZeroDivisionError("my own bug")
    if how == "exit":
        os._exit(0)
    if how == "segfault":
        ctypes.string_at(0)
    os.kill(os.getppid() if how == "kill_supervisor" else os.getpid(), signal.SIGKILL)
    time.sleep(999)

n_calls = 0

def stalls(problem, rng):
    global n_calls
    n_calls += 1
    problem(problem.lower)
    if n_calls > 1 and not pathlib.Path("go").exists():
        pathlib.Path(f"stalled-{os.getpid()}-{os.getppid()}").touch()
        time.sleep(999)
"""


def processes_in(folder):
    """Return the live processes, other than this one, that work in a test's own folder."""
    found = []
    for entry in Path("/proc").glob("[0-9]*"):
        try:
            if (entry / "cwd").readlink() == folder and int(entry.name) != os.getpid():
                found.append(int(entry.name))
        except OSError:
            continue
    return found


def assert_no_orphans(shell):
    shell.wait_for(lambda: not processes_in(shell.folder), seconds=20)


def start_stalled_job(shell, ranks):
    shell.write("faulty.py", FAULTY)
    job = f"--algorithm faulty.py:stalls --functions 1 --runs 9 {'' if ranks else '--workers 3'}"
    process = shell.start(*shell.harness(job, ranks))
    shell.wait_for(lambda: len(list(Path().glob("stalled-*"))) == 3)
    return process, job


def test_sigkill_at_random_moments_loses_nothing_and_changes_nothing(shell, fingerprint):
    job = "--functions 1-16 --dim 10 --runs 6 --max-evals 30000"
    moments, kept = random.Random(0), {}
    for attempt in range(8):
        process = shell.start(*shell.harness(job, 2 if attempt % 3 == 2 else None))
        shell.wait_for(lambda kept=kept: len(list(Path().rglob("run-*.h5"))) > len(kept))
        time.sleep(moments.uniform(0, 0.03))
        for pid in processes_in(shell.folder) if attempt % 2 else [process.pid]:
            try:
                os.kill(pid, signal.SIGKILL)
            except ProcessLookupError:
                continue
        shell.finish(process, status=None)
        assert_no_orphans(shell)
        runs = list(open_results("results"))
        for run in runs:
            run.verify()
        now = {run.path: run.provenance["job"] for run in runs}
        assert kept.items() <= now.items()
        kept = now
        if len(kept) > 70:
            break
    assert len(kept) < 96, "the job ended before it was killed"
    shell.run(*shell.harness(job, 3))
    shell.run(*shell.harness(f"{job} --populations none --out undisturbed"))
    assert fingerprint("results") == fingerprint("undisturbed")
    assert not list(Path().rglob("*.partial"))


@with_and_without_mpi
@pytest.mark.parametrize("name", ["SIGTERM", "SIGUSR1", "SIGINT"])
def test_a_signal_stops_the_job_and_says_how_to_resume(shell, name, ranks):
    process, job = start_stalled_job(shell, ranks)
    # A terminal sends Ctrl-C to the whole group.
    (os.killpg if name == "SIGINT" else os.kill)(process.pid, signal.Signals[name])
    shell.finish(process, status=128 + signal.Signals[name])
    assert process.err.count(f"Stopped by {name}") == process.err.count("repeat the command") == 1
    assert "Traceback" not in process.err
    assert_no_orphans(shell)
    assert not list(Path().rglob("*.partial"))
    Path("go").touch()
    assert "6 runs to do (3 already stored)" in shell.run(*shell.harness(job, ranks)).err


def test_a_signal_to_any_one_rank_stops_them_all(shell):
    process, _ = start_stalled_job(shell, 3)
    supervisors = [int(path.name.split("-")[2]) for path in Path().glob("stalled-*")]
    os.kill(max(supervisors), signal.SIGUSR1)
    assert shell.finish(process, status=138).err.count("Stopped by SIGUSR1") == 1


@with_and_without_mpi
@pytest.mark.parametrize(
    ("how", "cause"),
    [
        ("raise", 'ZeroDivisionError: my own bug\n  File ".*faulty.py", line 10'),
        ("kill", "the process was killed by SIGKILL"),
        ("segfault", "the process was killed by SIGSEGV"),
        ("exit", "the process exited with status 0"),
    ],
)
def test_a_failing_worker_ends_the_job_and_is_named(shell, ranks, how, cause):
    shell.write("faulty.py", FAULTY)
    job = f"--algorithm faulty.py:fails:how={how} --functions 4 --runs 3"
    said = shell.run(*shell.harness(job, ranks), status=1).err
    where = rf"rank \d on {re.escape(socket.gethostname())} failed in run \d of fails.* F4 D=30"
    assert len(re.findall(f"{where}: {cause}", said)) == 1
    assert_no_orphans(shell)


def test_a_rank_that_is_killed_outright_ends_the_job(shell):
    shell.write("faulty.py", FAULTY)
    job = "--algorithm faulty.py:fails:how=kill_supervisor --functions 4"
    assert shell.run(*shell.harness(job, 3), status=None).returncode != 0
    assert_no_orphans(shell)


@pytest.mark.parametrize("rank", [0, 2])
def test_a_rank_that_falls_silent_is_named_and_ends_the_job(shell, rank):
    shell.write("faulty.py", FAULTY)
    shell.write(
        "impatient.py",
        "import rde_mpi.commands.cli, rde_mpi.parallel.ranks.mpi as ranks\n"
        "ranks.SILENCE_SECONDS = 4\n"
        "raise SystemExit(rde_mpi.commands.cli.main())\n",
    )
    job = ["--algorithm", "faulty.py:stalls", "--functions", "1", "--runs", "9"]
    process = shell.start("mpirun", "-n", 3, sys.executable, "impatient.py", *job)
    shell.wait_for(lambda: len(list(Path().glob("stalled-*"))) == 3)
    for path in Path().glob("stalled-*"):
        supervisor = int(path.name.split("-")[2])
        if f"PMI_RANK={rank}\0".encode() in Path(f"/proc/{supervisor}/environ").read_bytes():
            os.kill(supervisor, signal.SIGSTOP)
    shell.finish(process, status=None)
    assert process.returncode != 0
    assert f"rank {rank} on {socket.gethostname()} has not answered" in process.err
    assert_no_orphans(shell)


def test_analysis_and_status_use_what_a_running_job_has_finished(shell):
    start_stalled_job(shell, None)
    summary = shell.run(sys.executable, "-m", "analysis", "summary", "results", "--format", "csv")
    assert ",300000,3," in summary.out
    assert "missing: 6 of 9" in summary.err
    assert "missing: stalls on cec2017 F1 D=30, runs 3-8" in shell.run(*shell.harness("status")).out


# Measured from outside the quota: the job believes that there is room, as with a real quota.
FILLS_DISK = """
import shutil, types, rde_mpi.commands.cli
shutil.disk_usage = lambda path: types.SimpleNamespace(free=10**12)
raise SystemExit(rde_mpi.commands.cli.main())
"""


@with_and_without_mpi
def test_when_the_disk_fills_finished_runs_survive(shell, ranks):
    Path("disk").mkdir()
    mount = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    small_disk = "mount -t tmpfs -o size=6m none disk"
    if not shutil.which("unshare") or shell.run(*mount, small_disk, status=None).returncode:
        pytest.skip("cannot mount a small file system")
    shell.write("job.py", FILLS_DISK)
    launcher = f"mpirun -n {ranks}" if ranks else ""
    job = "--functions 1,5 --dim 10 --runs 30 --max-evals 10000"
    script = (
        f"{launcher} python job.py {job} --out disk/results; s=$?; cp -a disk/results .; exit $s"
    )
    said = shell.run(*mount, f"{small_disk} && {script}", status=1).err.splitlines()
    complaints = [line for line in said[2:] if not re.search("elapsed|share", line)]
    assert len(complaints) == 2
    assert re.fullmatch(r"error: .*: No space left on device; .*--populations first", complaints[0])
    assert not list(Path().rglob("*.partial"))
    n_kept = len(list(open_results("results")))
    assert n_kept > 0
    assert f"({n_kept} already stored)" in shell.run(*shell.harness(f"{job} --verify")).err


@pytest.mark.parametrize("limit", [50, 1500, 70_000, 300_000])
def test_a_write_that_fails_at_any_stage_gets_one_message(shell, limit):
    job = "--functions 1 --dim 10 --runs 2 --max-evals 10000"
    ended = shell.run(
        *shell.harness(job),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
        status=2 if limit == 50 else 1,
    )
    assert ended.err.count("File too large") == 1
    assert "Traceback" not in ended.err
    assert not list(Path().rglob("*.h5*"))


def test_everything_works_where_file_locks_fail(shell, small):
    shell.write(
        "nolocks.c",
        "#include <errno.h>\nint flock(int file, int how) { errno = ENOLCK; return -1; }\n",
    )
    shell.run("cc", "-shared", "-fPIC", "-o", "nolocks.so", "nolocks.c")
    env = {"LD_PRELOAD": str(shell.folder / "nolocks.so"), "HDF5_USE_FILE_LOCKING": None}
    plain = shell.run(sys.executable, "-c", "import h5py; h5py.File('x', 'w')", env=env, status=1)
    assert "lock" in plain.err
    for command in (small, "pack results --out all.h5", "status all.h5 --verify"):
        shell.run(*shell.harness(command), env=env)
    assert "rde" in shell.run(sys.executable, "-m", "analysis", "summary", "all.h5", env=env).out


def test_a_launcher_that_does_not_match_is_detected_before_anything_is_written(shell, small):
    steps = [{"SLURM_STEP_NUM_TASKS": "3", "SLURM_PROCID": str(rank)} for rank in range(3)]
    processes = [shell.start(*shell.harness(small), env=env) for env in steps]
    said = "".join(shell.finish(process, status=2).err for process in processes)
    assert re.fullmatch(r"error: the launcher started 3 .* rank 0 of 1.*--mpi=pmi2.*\n", said)
    assert list(Path().iterdir()) == []


def test_without_an_mpi_library_only_a_launcher_needs_one(shell, small):
    env = {"MPI4PY_LIBMPI": str(shell.folder / "absent.so")}
    said = shell.run(*shell.harness(small, 2), env=env, status=2).err
    assert re.fullmatch(r"error: .*pip install mpich.*\n", said)
    assert list(Path().iterdir()) == []
    shell.run(*shell.harness(small), env=env)
    assert "rde" in shell.run(sys.executable, "-m", "analysis", "summary", "results", env=env).out


def test_only_one_rank_scans_the_folder(shell, small):
    shell.write(
        "watched.py",
        "import os, sys, rde_mpi.commands.cli\n"
        "def watch(event, arguments):\n"
        "    if event in ('os.scandir', 'os.listdir') and 'results' in str(arguments[0]):\n"
        "        open(f'listed-by-{os.getpid()}', 'w').close()\n"
        "sys.addaudithook(watch)\n"
        "rde_mpi.commands.cli.main()\n",
    )
    shell.run(*shell.harness(f"{small} --runs 1"))
    shell.run("mpirun", "-n", 4, sys.executable, "watched.py", *small.split())
    assert len(list(open_results("results"))) == 6
    assert len(list(Path().glob("listed-by-*"))) == 1
