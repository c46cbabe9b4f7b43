"""What the releases promised. Each wrote its `data/release-*`, which is never regenerated."""

import argparse
import contextlib
import importlib
import inspect
import json
import shutil
import sys
from pathlib import Path

import pytest

import analysis
from analysis.cli import main as analyse
from rde_mpi import open_results

DATA = Path(__file__).parent / "data"
PROMISED = {
    release: json.loads((DATA / f"release-{release}" / "interface.json").read_text())
    for release in ("0.1.0", "0.2.0")
}
SMALL = "--max-evals 200 --populations none"
OWN_ALGORITHM = f"--algorithm mine.py:walk:size=25 rde --functions 5 --dim 10 {SMALL}"
OWN_PROBLEM = f"--problem mine.py:bowl --bounds -5 5 --dim 3 --optimum 0 {SMALL}"


def each_promise(kind):
    """Parametrize a test over what each release promised of that kind."""
    cases = [
        pytest.param(release, name, promised, id=f"{release} {name}")
        for release, interface in PROMISED.items()
        for name, promised in interface[kind].items()
    ]
    return pytest.mark.parametrize(("release", "name", "promised"), cases)


def resolve(name):
    package, _, attribute = name.partition(".")
    return getattr(importlib.import_module(package), attribute)


def parameters_of(function):
    return {
        p.name: [p.kind.name, "" if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    }


def flags_of(command, monkeypatch):
    """Map each flag of a command to its number of values, and its choices."""
    package, *words = command.split()
    found = {}

    def note(parser, *_):
        for action in parser._actions:
            for flag in action.option_strings:
                found[flag] = [action.nargs, list(action.choices or ())]

    monkeypatch.setattr(argparse.ArgumentParser, "print_help", note)
    monkeypatch.setattr(sys, "argv", [package, *words, "--help"])
    monkeypatch.delitem(sys.modules, f"{package}.__main__", raising=False)
    with contextlib.suppress(SystemExit):
        importlib.import_module(f"{package}.__main__")
    return found


@pytest.fixture
def project(shell):
    shutil.copytree(DATA / "release-0.1.0", shell.folder, dirs_exist_ok=True)
    return shell


@pytest.mark.parametrize("name", sorted({n for p in PROMISED.values() for n in p["names"]}))
def test_every_name_is_still_public(name):
    package, _, attribute = name.partition(".")
    assert attribute in importlib.import_module(package).__all__
    assert callable(resolve(name))


@each_promise("signatures")
def test_every_released_call_still_binds_alike(release, name, promised):
    now = parameters_of(resolve(name))
    assert {key: now.get(key) for key in promised} == promised
    positional = [key for key, (kind, _) in promised.items() if "POSITIONAL" in kind]
    assert list(now)[: len(positional)] == positional
    assert all(default for key, (_, default) in now.items() if key not in promised)


@each_promise("members")
def test_every_class_keeps_its_members_and_bases(release, name, promised):
    kind = resolve(name)
    assert set(promised) <= {*dir(kind), *(base.__name__ for base in kind.__mro__)}


@each_promise("flags")
def test_every_flag_is_still_taken(rde, monkeypatch, release, name, promised):
    now = flags_of(name, monkeypatch)
    for flag, (n_values, choices) in promised.items():
        assert now[flag][0] == n_values or (flag, now[flag][0]) == ("--problem", "+"), flag
        assert not now[flag][1] or set(choices) <= set(now[flag][1]), flag


@each_promise("columns")
def test_every_csv_starts_with_its_released_columns(rde, capsys, release, name, promised):
    shutil.copytree(DATA / f"release-{release}", ".", dirs_exist_ok=True)
    if name.startswith("reproduce"):
        rde("--functions 1 --runs 1 --populations none")
    assert analyse(name.split()) == 0
    text = capsys.readouterr().out
    if name.startswith("export"):
        text = next(Path("export").glob("*.csv")).read_text()
    assert text.splitlines()[0].split(",")[: len(promised)] == promised


@pytest.mark.parametrize(("job", "out"), [(OWN_ALGORITHM, "algorithm"), (OWN_PROBLEM, "problem")])
def test_a_released_folder_with_a_users_file_resumes_and_replays(project, fingerprint, job, out):
    n_stored = len(fingerprint(out))
    said = project.run(*project.harness(f"{job} --runs 3 --out {out}")).err
    assert f"({n_stored} already stored)" in said
    assert "runs of release 0.1.0 know only" in said
    project.run(*project.harness(f"{job} --runs 3 --out afresh"))
    assert fingerprint(out) == fingerprint("afresh")
    assert project.run(*project.harness(f"replay {out}")).out.count("identical") == n_stored * 1.5
    project.run(*project.harness(f"pack {out} afresh --out all.h5"))
    project.run(sys.executable, "-m", "analysis", "summary", out, "afresh")

    project.write("mine.py", Path("mine.py").read_text().replace("size=20", "size=21"))
    assert "changed" in project.run(*project.harness(f"{job} --out {out}"), status=2).err


def test_a_released_folder_of_a_function_passed_in_python_resumes(project):
    assert "(2 already stored)" in project.run(sys.executable, "script.py", 3).err
    assert [run.index for run in open_results("passed")] == [0, 1, 2]


class TestFoldersOfRelease020:
    """The project was elsewhere when it wrote them, so each test also moves it."""

    RUNS = PROMISED["0.2.0"]["runs"]
    ON_F5 = "--functions 5 --dim 10 --algorithm"
    # By folder: the job that wrote it, and an edit of a file that the job uses.
    JOBS = (
        ("swept", f"{ON_F5} mine.py:walk rde --sweep size=10,2.55*D", ("steps.py", "0.5", "0.4")),
        ("reading", f"{ON_F5} tabled.py:shrink", ("tabled.py", "50", "40")),
        (
            "native",
            f"{ON_F5} search.cpp:search:size=20 flagged.c:flagged",
            ("draw.h", "166", "167"),
        ),
        ("matlab", f"{ON_F5} batches.m:size=40 common.m:size=10", ("common.m", "T + 1", "T + 2")),
        (
            "problem",
            "--problem model.py:bowl --algorithm rde:initial_size=4.5*D",
            ("model.py", "5", "6"),
        ),
    )

    @pytest.fixture(autouse=True)
    def project(self, shell):
        shutil.copytree(DATA / "release-0.2.0", shell.folder, dirs_exist_ok=True)

    @pytest.mark.parametrize("out", RUNS)
    def test_each_opens_whole_and_is_analysed(self, rde, fingerprint, out):
        rde(f"status {out} --verify")
        rde(f"pack {out} --out all.h5")
        for path in (out, "all.h5"):
            assert {f"{k[0]} {k[-1]}": v for k, v in fingerprint(path).items()} == self.RUNS[out]
        rows = analysis.summary(out).rows
        assert {f"{row['algorithm']} {row['runs'] - 1}" for row in rows} == {
            name for name in self.RUNS[out] if name.endswith(" 1")
        }

    def test_results_have_their_fields_populations_and_frames(self):
        runs = open_results("swept")
        run = runs.select(algorithm="walk:size=2.55*D", index=0)[0]
        assert run.params == {"size": 26, "reach": 0.1}
        assert run.population(-1)[0].shape == (26, 10)
        assert set(run.stats["reach"]) == {0.1}
        for kind, columns in PROMISED["0.2.0"]["frames"].items():
            assert set(columns) <= set(runs.to_frame(kind).columns), kind

    @pytest.mark.parametrize(("out", "job", "edit"), JOBS, ids=[job[0] for job in JOBS])
    def test_each_replays_and_is_extended_until_it_is_edited(
        self, rde, fingerprint, out, job, edit
    ):
        if out == "matlab" and not shutil.which("octave-cli"):
            pytest.skip("needs GNU Octave")
        job, stored = f"{job} {SMALL} --out {out}", fingerprint(out)
        current = sorted({key[0] for key in stored if "@" not in key[0]})
        replay = f"replay {out} --run 0 --algorithm {' '.join(current)}"
        if out != "problem" or sys.version_info < (3, 12):  # whose `sum` rounds otherwise
            assert rde(replay).out.count("identical") == len(current)
        assert f"({2 * len(current)} already stored)" in rde(f"{job} --runs 3").err
        extended = fingerprint(out)
        assert stored.items() <= extended.items()
        assert len(extended) == len(stored) + len(current)
        assert sum(row["runs"] for row in analysis.summary(out).rows) == len(extended)
        assert "versions" not in rde(f"source {out}").err

        name, old, new = edit
        Path(name).write_text(Path(name).read_text().replace(old, new))
        assert "changed" in rde(job, status=2).err

    @pytest.mark.parametrize(
        ("out", "label"), [("swept", "walk:size=10@1"), ("native", "search:size=20")]
    )
    def test_the_stored_source_replays(self, rde, out, label):
        Path("steps.py").unlink(), Path("draw.h").unlink()
        assert rde(f"replay {out} --algorithm {label} --stored-source").out.count("identical") == 2

    @pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="the fingerprints are of 3.11")
    def test_passed_functions_resume_until_they_are_edited(self, shell):
        assert "(4 already stored)" in shell.run(sys.executable, "script.py", 3, "passed").err
        assert len(open_results("passed")) == 6
        shell.write("steps.py", Path("steps.py").read_text().replace("0.5", "0.4"))
        assert "changed" in shell.run(sys.executable, "script.py", 3, "passed", status=1).err

    def test_passed_functions_give_the_released_bits(self, shell, fingerprint):
        shell.run(sys.executable, "script.py", 2, "afresh")
        assert fingerprint("afresh") == fingerprint("passed")

    def test_a_library_built_with_the_released_header_gives_the_released_bits(
        self, rde, shell, fingerprint
    ):
        flags = ["-Iheader", *rde("flags").out.split(), "-DREACH=0.5"]
        shell.run("c++", *flags, "search.cpp", "-o", "libold.so")
        rde(f"{self.ON_F5} libold.so:search:size=20 --runs 2 {SMALL}")
        assert len(fingerprint("results").items() & fingerprint("native").items()) == 2
