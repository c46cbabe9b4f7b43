"""A change of what a user's code reads is refused like an edit; what it writes never is."""

import hashlib
import os
import shutil
import sys
from pathlib import Path

import h5py
import pytest

from rde_mpi import open_results

PROBLEM = (
    "--problem model.py:f --bounds 0 1 --dim 1 --algorithm rde-split --max-evals 3 --workers 1"
)
ALGORITHM = "--algorithm mine.py:g --functions 1 --dim 10 --max-evals 1 --workers 1"
HEAD = "import h5py, numpy, os, pathlib, subprocess\nHERE = pathlib.Path(__file__).parent\n"


def put(name, number):
    path = Path(name)
    path.parent.mkdir(exist_ok=True)
    if path.suffix == ".h5":
        with h5py.File(path, "w") as file:
            file["v"] = number
    else:
        path.write_text(f"echo {number}" if path.suffix == ".sh" else str(number))


@pytest.mark.parametrize(
    ("name", "model"),
    [
        ("../data/a.txt", "V = float(open('../data/' + 'a.' + 'txt').read())\nf = lambda x: V"),
        ("a1.txt", "f = lambda x: float(numpy.loadtxt(HERE / f'a{len(x)}.txt'))"),
        ("data/mesh.h5", "f = lambda x: h5py.File(HERE / 'data' / 'mesh.h5')['v'][()]"),
        ("solver.sh", "f = lambda x: float(os.popen('sh solver.sh | cat').read())"),
        ("s1.sh", "f = lambda x: float(subprocess.check_output(['sh', f's{len(x)}.sh']))"),
    ],
)
def test_a_problems_data_may_move_with_it_but_not_change(rde, tmp_path, monkeypatch, name, model):
    (tmp_path / "old/project").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "old/project")
    Path("model.py").write_text(HEAD + model)
    put(name, 1)
    rde(f"{PROBLEM} --runs 1")
    shutil.copytree(tmp_path / "old", tmp_path / "new")
    monkeypatch.chdir(tmp_path / "new/project")
    assert "(1 already stored)" in rde(f"{PROBLEM} --runs 2").err
    put(name, 2)
    assert f"from before {name} changed" in rde(f"{PROBLEM} --runs 3", status=2).err
    assert [run.value for run in open_results("results")] == [1, 1]


def test_an_algorithms_data_is_its_own_and_redo_is_the_way_on(rde, write):
    write("model.py", "f = lambda x: float(open('shift' + '.txt').read())")
    write("mine.py", "def g(p, rng): p([float(open('start' + '.txt').read())])")
    put("shift.txt", 1), put("start.txt", 1)
    job = f"{PROBLEM} --algorithm mine.py:g --runs 1"
    rde(job)
    (run,) = open_results("results").select(algorithm="g")
    assert (list(run.inputs), list(run.problem_inputs)) == (["start.txt"], ["shift.txt"])
    put("start.txt", 0)
    assert "'g' from before start.txt changed; add --redo" in rde(job, status=2).err
    rde(f"{job} --redo")
    assert {run.algorithm for run in open_results("results")} == {"rde-split", "g", "g@1"}


def test_reading_another_file_at_import_is_a_change(rde, write):
    write(
        "model.py", "import glob\nV = [open(p).read() for p in glob.glob('*.txt')]\nf = lambda x: 0"
    )
    put("a.txt", 1)
    rde(f"{PROBLEM} --runs 1")
    put("b.txt", 2)
    assert "it began to read b.txt" in rde(PROBLEM, status=2).err


def test_what_it_writes_itself_never_counts(rde, write):
    write("model.py", """
        import h5py, os, subprocess, time
        if not os.path.exists("cache.txt"):
            open("cache.txt", "w").write(str(time.time()))
        open("cache.txt").read()
        with h5py.File("start.h5", "w") as file:
            file["v"] = time.time()
        def f(x):
            open("log.txt").read()
            print(x, file=open("log.txt", "a"))
            with h5py.File("trace.h5", "a") as file:
                file[str(time.time_ns())] = x
            subprocess.run("date +%N > out.txt", shell=True)
            open("out.txt").read()
            return 0
        """)  # fmt: skip
    put("log.txt", 0), put("out.txt", 0)
    for runs in (1, 2, 3):
        rde(f"{PROBLEM} --runs {runs}")
        put("cache.txt", runs), put("log.txt", runs)
    assert [run.problem_inputs for run in open_results("results")] == [{}] * 3


def test_data_that_changes_during_the_job_stops_it(rde, write):
    put("a.txt", 1)
    write("model.py", "f = lambda x: float(open('a.txt').read())")
    write("mine.py", """
        import ctypes
        RUNS = []
        def g(p, rng):
            p([0.0])
            RUNS.append(1)
            if len(RUNS) == 2:
                ctypes.CDLL(None).system(b"echo 2 > a" + b".txt")  # as the user's editor would
        """)  # fmt: skip
    job = PROBLEM.replace("rde-split", "mine.py:g")
    assert "a.txt is no longer what earlier runs read" in rde(f"{job} --runs 3", status=1).err
    assert len(open_results("results")) == 1


def test_listed_files_count_from_then_on_and_large_ones_are_hashed_once(rde, write, monkeypatch):
    write("mine.py", "def g(p, rng): p([0.0] * 10)")
    put("tables/large.bin", "0" * 2_000_000)
    assert "does not exist" in rde(f"{ALGORITHM} --inputs absent", status=2).err
    assert "a change of tables/large.bin" in rde(f"{ALGORITHM} --inputs tables --runs 1").err
    sizes, sha256 = [], hashlib.sha256

    class Counting:
        def __init__(self, content=b""):
            self.digest, self.hexdigest = (own := sha256(content)).digest, own.hexdigest
            self.update = lambda block: (sizes.append(len(block)), own.update(block))

    monkeypatch.setattr(hashlib, "sha256", Counting)
    rde(f"{ALGORITHM} --inputs tables --runs 1")
    assert sum(sizes) == 0
    times = os.stat("tables/large.bin")  # noqa: PTH116
    put("tables/large.bin", "1" * 2_000_000)
    os.utime("tables/large.bin", ns=(times.st_atime_ns, times.st_mtime_ns))
    assert "tables/large.bin changed" in rde(f"{ALGORITHM} --runs 1", status=2).err
    assert sum(sizes) == 2_000_000


def test_folders_that_read_other_data_are_not_merged(rde, write):
    write("model.py", "f = lambda x: float(open('a.txt').read())")
    for number in (1, 2):
        put("a.txt", number)
        rde(f"{PROBLEM} --runs {number} --out r{number}")
    next(Path("r2").glob("*/*/run-000.h5")).unlink()
    assert "content of a.txt" in rde("pack r1 r2 --out all.h5", status=2).err


def test_a_package_from_pip_target_is_installed_and_a_new_version_is_named(rde, write):
    def install(version):
        shutil.rmtree("libs", ignore_errors=True)
        write("libs/steps/__init__.py", f"SIZE = {version}")
        write(f"libs/steps-{version}.dist-info/METADATA", f"Name: steps\nVersion: {version}")
        write(f"libs/steps-{version}.dist-info/RECORD", "steps/__init__.py,,")

    write(
        "mine.py", "import sys\nsys.path.append('libs')\nimport steps\ng = lambda p, r: p([0] * 10)"
    )
    install(1)
    rde(f"{ALGORITHM} --runs 1")
    install(22)
    assert "used steps 1, and now it is 22" in rde(f"{ALGORITHM} --runs 2").err
    assert [run.provenance["packages"]["steps"] for run in open_results("results")] == ["1", "22"]


def test_a_module_has_one_fingerprint_whichever_way_leads_to_it(rde, write):
    search = "import shared\n{} = lambda p, rng: p([shared.N] * 10)"
    write("shared.py", "N = 1")
    write("outer.py", search.format("outer"))
    write("parts/inner.py", "import sys\nsys.path.insert(0, 'parts/..')\n" + search.format("inner"))
    job = ALGORITHM.replace("mine.py:g", "{} --runs 1").format
    rde(job("outer.py:outer parts/inner.py:inner"))
    assert "Nothing to do" in rde(job("parts/inner.py:inner")).err


def test_a_moved_script_resumes_until_it_points_elsewhere(shell, write):
    put("a/size.txt", 1), put("a/other.txt", 1)
    write("a/code/study.py", """
        import os, pathlib, sys, rde_mpi
        HERE = os.path.dirname(os.path.abspath(__file__))
        DATA = pathlib.Path(HERE).parent / sys.argv[1]
        def g(problem, rng):
            problem([len(HERE[:1]) * float(DATA.read_text())] * 10)
        rde_mpi.benchmark(g, functions=1, dim=10, runs=1, max_evals=1, out=HERE + "/out")
        """)  # fmt: skip
    shell.run(sys.executable, "a/code/study.py", "size.txt")
    os.renames("a", "b/deeper")
    moved = sys.executable, "b/deeper/code/study.py"
    assert "Nothing to do" in shell.run(*moved, "size.txt").err
    assert "source changed" in shell.run(*moved, "other.txt", status=1).err
    put("b/deeper/size.txt", 2)
    assert "size.txt changed" in shell.run(*moved, "size.txt", status=1).err


def test_a_library_that_seeds_numpy_from_the_clock_repeats(rde, write):
    write("site-packages/library.py", """
        import time, numpy as np
        def draw():
            np.random.seed()
            np.random.seed(int(1e5 * np.random.rand() + time.time_ns() % 1e6))
            return np.random.rand(10)
        """)  # fmt: skip
    write("mine.py", "import sys\nsys.path.append('site-packages')\nimport library\n"
          "g = lambda p, rng: p(library.draw())")  # fmt: skip
    rde(f"{ALGORITHM} --runs 2")
    assert len({run.value for run in open_results("results")}) == 2
    assert rde("replay results").out.count("identical") == 2


def test_a_cache_that_is_saved_at_exit_never_counts(rde, write):
    write("model.py", """
        import atexit, pathlib, time
        memo = pathlib.Path("me" + "mo")
        SAVED = memo.exists() and memo.read_text()
        atexit.register(lambda: memo.write_text(str(time.time())))
        f = lambda x: 0
        """)  # fmt: skip
    for runs in (1, 2, 3):
        rde(f"{PROBLEM} --runs {runs}")
    assert len(open_results("results")) == 3


def test_a_listed_folder_may_hold_the_results_but_not_gain_a_file(rde, write):
    write("model.py", "f = lambda x: 0")
    rde(f"{PROBLEM} --inputs . --runs 1"), rde(f"{PROBLEM} --inputs . --runs 2")
    put("more/a.txt", 1)
    assert "more/a.txt was added" in rde(f"{PROBLEM} --inputs .", status=2).err


def test_files_that_swap_their_content_or_replace_each_other_are_noticed(rde, write):
    write("model.py", """
        import glob
        V = [open(name).read() for name in ("a.txt", "b.txt")]
        f = lambda x: float(open(max(glob.glob("day*"))).read())
        """)  # fmt: skip
    put("a.txt", 1), put("b.txt", 2), put("day1", 1)
    rde(f"{PROBLEM} --runs 1")
    put("day2", 2)
    assert "f read day2, and its stored runs read day1" in rde(f"{PROBLEM} --runs 2").err
    put("a.txt", 2), put("b.txt", 1)
    assert "a.txt changed" in rde(PROBLEM, status=2).err
