"""The job scripts under a real Slurm, and the harness under Debian's Open MPI."""

import os
import pty
import re
import signal
import sys
import sysconfig
from pathlib import Path

import pytest

from rde_mpi import open_results
from rde_mpi.parallel import usable_cores

pytestmark = pytest.mark.cluster
JOB = "--functions 1,5 --dim 10 --max-evals 2000"
OPEN_MPI = {
    "MPI4PY_LIBMPI": f"/usr/lib/{sysconfig.get_config_var('MULTIARCH')}/libmpi.so.40",
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
}
STALLS = """
import os, pathlib, time
def stalls(problem, rng):
    if problem(rng.uniform(problem.lower, problem.upper)) < 1e6 and not os.path.exists("go"):
        pathlib.Path(f"stalled-{os.getpid()}").touch()  # on F5, once F1 is done
        time.sleep(999)
def fails(problem, rng):
    raise ZeroDivisionError("my own bug")
"""


@pytest.fixture
def expected(shell, fingerprint):
    shell.run(*shell.harness(f"{JOB} --runs 4 --out local"))
    return fingerprint("local")


def open_mpi(shell, options):
    return ["mpirun.openmpi", "--oversubscribe", "-n", 4, *shell.harness(options)]


def logs():
    return "".join(path.read_text() for path in sorted(Path().glob("slurm-*.out")))


def wait_for_jobs(slurm):
    slurm.wait_for(lambda: not slurm.run("squeue", "-h").out)


def wait_until_stalled(shell):
    shell.wait_for(lambda: len(list(Path().glob("stalled-*"))) == 4)


def test_the_mpi_job_script_gives_the_local_bits(slurm, root, expected, fingerprint):
    slurm.run(
        "sbatch", "--wait", "--ntasks=4", "--nodes=2", root / "jobs/slurm_mpi.sh", *JOB.split()
    )
    assert fingerprint("results") == expected
    assert [run.provenance["rank"] for run in open_results("results")] == [0, 1, 2, 3] * 2
    assert logs().count("mean error") == 1


def test_a_job_that_is_warned_of_its_time_limit_stops_and_resumes(slurm, root):
    slurm.write("mine.py", STALLS)
    script = [root / "jobs/slurm_mpi.sh", *JOB.split(), "--algorithm", "mine.py:stalls"]
    job = slurm.run("sbatch", "--parsable", "--ntasks=4", "--nodes=2", *script).out.strip()
    wait_until_stalled(slurm)
    slurm.run("scancel", "--signal=USR1", job)
    wait_for_jobs(slurm)
    assert logs().count("Stopped by SIGUSR1") == 1
    Path("go").touch()
    slurm.run("sbatch", "--wait", "--ntasks=3", *script)
    assert "4 runs to do (4 already stored)" in logs()
    assert len(list(open_results("results"))) == 8


SLOW = """
import os, time
def f(x):
    with open("calls", "a") as calls:
        calls.write(".")
    time.sleep(float(os.environ.get("SECONDS_A_CALL", 0)))
    return x @ x
f.bounds = [(-1, 1)] * 2
"""


def test_a_run_that_outlasts_its_jobs_is_finished_by_the_next(slurm, root, fingerprint):
    slurm.write("model.py", SLOW), slurm.write("calls", "")
    job = "--problem model.py:f --runs 2 --max-evals 300"
    script = [root / "jobs/slurm_mpi.sh", *job.split()]
    for n_calls, ending in [(20, "--signal=USR1"), (40, "--signal=KILL")]:
        submit = "sbatch", "--parsable", "--ntasks=2", "--nodes=2", *script
        number = slurm.run(*submit, env={"SECONDS_A_CALL": "0.2"}).out.strip()
        slurm.wait_for(lambda n=n_calls: Path("calls").stat().st_size >= n)
        slurm.run("scancel", ending, number)
        wait_for_jobs(slurm)
    slurm.run("sbatch", "--wait", "--ntasks=3", *script)
    assert Path("calls").stat().st_size <= 600 + 4  # each ending costs each run one evaluation
    slurm.run(*slurm.harness(f"{job} --out local"))
    assert fingerprint("results") == fingerprint("local")


def test_the_array_script_runs_its_shards_and_then_the_report(slurm, root, expected, fingerprint):
    slurm.run("bash", root / "jobs/slurm_array.sh", 3, "my results", *JOB.split(), "--runs", 4)
    wait_for_jobs(slurm)
    assert fingerprint("my results") == expected, logs()
    assert len({run.provenance["job"] for run in open_results("my results")}) == 3
    assert list(Path("my results/report").glob("*.html")), logs()
    assert "missing" not in logs()


def test_the_paper_script_prints_both_tables(slurm, root):
    script = [root / "jobs/paper.sh", "results", *JOB.split(), "--runs", 4]
    slurm.run("sbatch", "--wait", "--ntasks=4", *script, env={"LAUNCH": "srun --mpi=pmi2"})
    assert len(re.findall(r"^W/T/L(?: +\d/\d/\d){5}", logs(), re.MULTILINE)) == 2, logs()


def test_srun_without_an_mpi_plug_in_is_detected(slurm):
    said = slurm.run("srun", "--mpi=none", "-n", 4, *slurm.harness(JOB), status=2).err
    assert said.count("rank 0 of 1") == 1
    assert not Path("results").exists()


def test_the_pbs_script_starts_a_rank_per_line_of_the_node_file(shell, root, expected, fingerprint):
    shell.write("nodes", "localhost\n" * 4)
    env = {"PBS_O_WORKDIR": str(shell.folder), "PBS_NODEFILE": str(shell.folder / "nodes")}
    shell.run("bash", root / "jobs/pbs.sh", *JOB.split(), env=env | {"HYDRA_LAUNCHER": "fork"})
    assert fingerprint("results") == expected


def test_open_mpi_gives_the_local_bits(shell, expected, fingerprint):
    vendor = "from mpi4py import MPI; print(MPI.get_vendor()[0])"
    assert shell.run(sys.executable, "-c", vendor, env=OPEN_MPI).out == "Open MPI\n"
    shell.run(*open_mpi(shell, JOB), env=OPEN_MPI)
    assert fingerprint("results") == expected


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [("--dim 7", 2, "error: --dim 7"), ("--algorithm mine.py:fails", 1, "ZeroDivisionError: my")],
)
def test_open_mpi_reports_an_error_once(shell, options, status, message):
    shell.write("mine.py", STALLS)
    assert shell.run(*open_mpi(shell, options), env=OPEN_MPI, status=status).err.count(message) == 1


@pytest.mark.parametrize("name", ["SIGTERM", "SIGUSR1", "SIGINT"])
def test_open_mpi_passes_a_signal_on_and_leaves_no_worker(shell, name):
    shell.write("mine.py", STALLS)
    process = shell.start(*open_mpi(shell, f"{JOB} --algorithm mine.py:stalls"), env=OPEN_MPI)
    wait_until_stalled(shell)
    os.kill(process.pid, signal.Signals[name])
    assert shell.finish(process, status=None).returncode != 0
    assert process.err.count("repeat the command") == 1
    workers = [
        Path("/proc", path.name.partition("-")[2], "cwd") for path in Path().glob("stalled-*")
    ]
    shell.wait_for(lambda: not any(worker.exists() for worker in workers), seconds=20)


def test_mpichs_launcher_with_open_mpis_library_is_detected(shell):
    said = shell.run(*shell.harness(JOB, 3), env=OPEN_MPI, status=2).err
    assert said.count("rank 0 of 1") == 1
    assert not Path("results").exists()


def test_open_mpis_launcher_with_mpichs_library_is_detected(shell):
    env = OPEN_MPI | {"MPI4PY_LIBMPI": None}
    said = shell.run(*open_mpi(shell, JOB), env=env, status=2).err
    assert said.count("does not match the MPI library") == 1
    assert not Path("results").exists()


def in_interactive_shell(slurm, commands, *options):
    slurm.write(
        "typed.sh", f'[ "$SLURM_PROCID" = 0 ] || exit 0\nset -e\n{{ {commands}\n}} > typed.log 2>&1'
    )
    leader, follower = pty.openpty()
    try:
        terminal = {"stdin": follower, "stdout": follower}
        slurm.run("srun", "-n4", *options, "--pty", "bash", "typed.sh", **terminal, status=None)
    finally:
        os.close(leader), os.close(follower)
    return Path("typed.log").read_text()


@pytest.mark.parametrize("plug_in", ["none", "pmi2"])
def test_an_interactive_shell_runs_locally_and_can_still_launch_ranks(
    slurm, expected, fingerprint, plug_in
):
    commands = f"""python -m rde_mpi --help
        python -m rde_mpi {JOB} --runs 4 --out plain
        srun --overlap --mpi=pmi2 -n4 python -m rde_mpi {JOB} --out step
        mpirun -launcher fork -n 2 python -m rde_mpi {JOB} --runs 4 --out hydra"""
    said = in_interactive_shell(slurm, commands, "-N1", f"--mpi={plug_in}")
    assert "usage:" in said
    workers = re.findall(r"to do on (\d) (\w+)", said)
    assert workers == [(str(min(4, usable_cores())), "local"), ("4", "MPI"), ("2", "MPI")], said
    assert fingerprint("plain") == fingerprint("step") == fingerprint("hydra") == expected


def test_jobs_submitted_from_an_interactive_shell_ignore_its_step(
    slurm, root, expected, fingerprint
):
    commands = f"""bash {root}/jobs/slurm_array.sh 2 array {JOB} --runs 4
        sbatch --ntasks=4 --wrap 'python -m rde_mpi {JOB} --runs 4 --out plain'
        sbatch --ntasks=4 --nodes=2 {root}/jobs/slurm_mpi.sh {JOB} --out ranks"""
    in_interactive_shell(slurm, commands, "-N2", "--mpi=pmi2")
    wait_for_jobs(slurm)
    assert fingerprint("array") == fingerprint("plain") == fingerprint("ranks") == expected, logs()
    assert logs().count("on 4 MPI ranks") == 1


@pytest.mark.parametrize("n_cpus", [1, 2])
def test_a_step_of_one_task_is_a_local_run_on_slurms_count_of_cpus(slurm, n_cpus):
    said = slurm.run(
        "srun", "--mpi=pmi2", "-n1", f"-c{n_cpus}", *slurm.harness(f"{JOB} --runs 4")
    ).err
    assert f"on {min(n_cpus, usable_cores())} local worker" in said


def test_a_users_code_runs_on_both_nodes_and_is_no_rank_there(slurm):
    slurm.write(
        "mine.py",
        "import os\nfrom mpi4py import MPI\n"
        "f = lambda x: 10 * len(set(os.environ['SLURMD_NODENAME']) & {'t'}) + MPI.COMM_WORLD.size",
    )
    job = slurm.harness("--problem mine.py:f --bounds 0 1 --dim 1 --max-evals 18")
    slurm.run("srun", "--mpi=pmi2", "-N2", "--ntasks-per-node=2", *job)
    assert [run.value for run in open_results("results")] == [1, 1, 11, 11]


def test_code_under_open_mpi_may_start_mpi_by_itself(shell):
    shell.write("mine.py", "from mpi4py import MPI\nf = lambda x: MPI.COMM_WORLD.size")
    job = "--problem mine.py:f --bounds 0 1 --dim 1 --max-evals 18"
    shell.run(*open_mpi(shell, job), env=OPEN_MPI)
    assert [run.value for run in open_results("results")] == [1] * 4
