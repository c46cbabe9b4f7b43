"""`--keep`: an edit that changes no finished result."""

import json

import h5py
import numpy as np
import pytest

import analysis
from rde_mpi import InputError, open_results
from rde_mpi.store import restate_optimum

FILES = {
    "model.py": "f = lambda x: x @ x + float(open('shift.txt').read())",
    "mine.py": "def g(p, rng): p(rng.random((40, 2)))",
    "shift.txt": "1",
}
JOB = "--problem model.py:f --bounds 0 1 --dim 2 --algorithm mine.py:g --max-evals 40 --workers 1"


@pytest.fixture
def begun(rde, write):
    for name, text in FILES.items():
        write(name, text)
    rde(f"{JOB} --runs 1")


@pytest.mark.parametrize(
    ("name", "key"), [("model.py", "problem"), ("mine.py", "algorithm"), ("shift.txt", "shift.txt")]
)
def test_one_edit_is_kept_from_then_on_and_the_next_is_refused_again(rde, write, begun, name, key):
    more = "\nUNUSED = 1" if name.endswith(".py") else "e0"
    write(name, FILES[name] + more)
    assert "add --keep" in rde(f"{JOB} --runs 2", status=2).err
    rde(f"{JOB} --keep --dry-run")
    rde(f"{JOB} --runs 2", status=2)
    rde(f"{JOB} --runs 2 --keep")
    assert "(2 already stored)" in rde(f"{JOB} --runs 3").err
    assert [list(run.provenance.get("kept", ())) for run in open_results("results")] == [
        [],
        [key],
        [key],
    ]
    assert rde("replay results").out.count("identical") == 3
    assert ("come from 2 versions" in rde("source results").err) == name.endswith(".py")
    rde("pack results --out all.h5")
    write(name, FILES[name] + more + "0")
    rde(f"{JOB} --runs 4", status=2)


def test_other_bounds_or_settings_cannot_be_kept(rde, begun):
    assert "--keep" not in rde(f"{JOB} --bounds 0 2 --keep", status=2).err
    assert "different seed" in rde(f"{JOB} --seed 1 --keep", status=2).err


@pytest.mark.parametrize("direction", ["", "--maximize"])
def test_an_optimum_is_added_or_corrected_as_if_it_had_been_known(
    rde, write, fingerprint, direction
):
    for name, text in FILES.items():
        write(name, text)
    job, optimum = f"{JOB} {direction}", 3.1 if direction else 0.9
    rde(f"{job} --runs 1")
    assert "add --keep" in rde(f"{job} --optimum {optimum}", status=2).err
    rde(f"{job} --runs 1 --optimum 1e20 --keep")
    assert (
        "1 stored run got the new optimum" in rde(f"{job} --runs 1 --optimum {optimum} --keep").err
    )
    rde(f"{job} --runs 2 --optimum {optimum}")
    rde(f"{job} --runs 2 --optimum {optimum} --out known")
    assert fingerprint("results") == fingerprint("known")
    for late, known in zip(open_results("results"), open_results("known"), strict=True):
        assert (late.error, late.initial_error) == (known.error, known.initial_error)
        assert np.array_equal(late.improvements["error"], known.improvements["error"])
        assert "kept" not in late.provenance
    assert rde("replay results").out.count("identical") == 2
    rde(f"{job} --runs 3", status=2)


def test_runs_of_which_only_some_got_the_optimum_are_not_analysed_together(rde, begun):
    rde(f"{JOB} --runs 2")
    restate_optimum(open_results("results")[0], 0.5)
    with pytest.raises(InputError, match="unlike optima"):
        analysis.summary("results")
    rde(f"{JOB} --optimum 0.5 --keep")
    assert analysis.summary("results").rows


def test_unedited_code_that_an_earlier_release_fingerprinted_otherwise_resumes(rde, write, begun):
    (run,) = open_results("results")
    with h5py.File(run.path, "r+") as file:
        about = json.loads(file.attrs["about"])
        for name in ("fingerprint", "problem_fingerprint"):
            source = run.path.parents[1] / f"source-{about[name][:12]}.zip"
            about[name] = about[name][::-1]
            source.rename(source.with_name(f"source-{about[name][:12]}.zip"))
        del about["inputs"], about["problem_inputs"]
        file.attrs["about"] = np.bytes_(json.dumps(about))
    assert "(1 already stored)" in rde(f"{JOB} --runs 2").err
    assert rde("replay results").out.count("identical") == 2
    write("mine.py", FILES["mine.py"] + "\nEDITED = 1")
    assert "source changed" in rde(JOB, status=2).err
