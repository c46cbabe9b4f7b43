"""MATLAB programs under GNU Octave."""

import os
import re
import shutil
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from cython_core import cec2017
from rde_mpi import InputError, open_results
from rde_mpi.usercode.matlab import tokens
from rde_mpi.usercode.matlab.neighbours import sources_used_by
from rde_mpi.usercode.matlab.pacing import choose_iterations

JOB = "--functions 5 --dim 10 --runs 2 --max-evals 500"
needs_octave = pytest.mark.skipif(not shutil.which("octave-cli"), reason="needs GNU Octave")


@needs_octave
def test_the_common_form_runs_unchanged_with_the_same_bits_everywhere(shell, root, fingerprint):
    shutil.copytree(root / "examples/matlab", "my code")
    job = [*JOB.split(), "--algorithm", "my code/PSO.m:size=10", "my code/batch_de.m:size=7"]
    said = shell.run(*shell.harness(""), *job).err
    assert "PSO:size=10 at D=10: N evaluations an iteration, T = 50" in said
    shell.run(*shell.harness("--out ranks", 2), *job)
    assert fingerprint("results") == fingerprint("ranks")
    assert len(set(fingerprint("results").values())) == 4
    for run in open_results("results"):
        assert (run.n_evals, run.value) == (500, cec2017(5, 10)(run.best_x))
    points, values = run.population(-1)
    assert points.shape == (7, 10)
    assert np.array_equal(cec2017(5, 10)(points), values)

    helper = Path("my code/initialization.m")
    helper.write_text(f"% Draws.\n{helper.read_text()}".replace(" + ", "+"))
    assert shell.run(*shell.harness("replay results --run 0")).out.count("identical") == 2
    helper.write_text(helper.read_text().replace("rand", "0.5 * rand"))
    assert "source changed" in shell.run(*shell.harness(""), *job, status=2).err
    shell.run(*shell.harness("replay results --run 0 --stored-source"))


@needs_octave
def test_t_is_found_without_the_real_function_for_a_program_that_needs_rows(shell, write):
    write("own.py", "LOG = open('log', 'a')\ndef f(x):\n    LOG.write('.')\n    return x[0]")
    write("Two.m", """
        function [a, b] = Two(Max_iter, agents, lb, ub, dim, fobj)
            disp('chatter'); figure; hold on; plot(1, 2); close(waitbar(0));
            for t = 0:2 * agents * Max_iter, fobj([-Max_iter, lb(2:dim) * rand]); end
        """)  # fmt: skip
    job = "--problem own.py:f --bounds -100 100 --dim 3 --runs 1 --max-evals 300"
    said = shell.run(
        *shell.harness(f"{job} --algorithm Two.m:size=5 set=Two.m:size=5,iterations=40")
    ).err
    assert said.count("chatter") == 2  # none from the trials
    assert "will count as an edit" not in said
    assert "2·N evaluations an iteration, T = 30" in said
    assert "arguments are (T, N, lb, ub, dim, fobj)" in said
    assert [run.value for run in open_results("results")] == [-30, -40]
    assert Path("log").read_text() == "." * 600


@pytest.mark.parametrize(
    ("calls", "expected", "words"),
    [
        (lambda t: 30 * t, 10_000, "N evaluations an iteration"),
        (lambda t: 30 + 60 * t, 5_000, "2·N evaluations an iteration"),
        (lambda t: -(-t // 30) * 30, 300_000, "T counts evaluations"),
        (lambda t: t // 30 * 30, 300_030, "T counts evaluations"),
        (lambda t: 30 + 45 * t + t * t % 31, 6_866, "about 1.50·N"),
        (lambda t: 30 * t + t // 100 * 1500, 7_100, "about 1.4"),
        (lambda t: 9_000, None, "do not follow"),
        (lambda t: 0, None, "do not follow"),
    ],
)
def test_the_schedule_spans_the_budget_however_an_iteration_is_counted(calls, expected, words):
    trials = SimpleNamespace(name="A", size=30, calls={20: calls(20)}, most=lambda t: 10**9)
    trials.add = lambda t: trials.calls.update({t: calls(t)})
    if expected is None:
        with pytest.raises(InputError, match=words):
            choose_iterations(trials, 300_000)
        return
    iterations, remark = choose_iterations(trials, 300_000)
    assert iterations == pytest.approx(expected, rel=0.02 if "about" in words else 0)
    assert 300_000 <= calls(iterations) < 1.1 * 300_000
    assert words in remark


@needs_octave
def test_a_competition_script_is_seeded_and_ends_at_the_budget_whatever_it_does(shell, write):
    write("mine.m", """
        function mine(problem)
            x = [rand; randn; rande; randg(2); randi(1e6) / 1e4; randp(1e8) / 1e7; zeros(4, 1)];
            rand('seed', 1);
            x(7) = randn;
            setappdata(0, 'call', @() feval(str2func('cec17_func'), [x, x, x], problem.number));
            clear all; fclose all;
            call = getappdata(0, 'call');
            log = fopen('log', 'a');
            fprintf(log, '%d', size(call()));
            disp('chatter');
            while true
                try, call(); catch, end
            end
        """)  # fmt: skip
    ended = shell.run(*shell.harness(f"{JOB} --algorithm mine.m"))
    first, second = open_results("results")
    assert first.n_evals == second.n_evals == 500
    assert (first.best_x != second.best_x)[:7].all()
    assert (ended.out.count("chatter"), ended.err.count("chatter")) == (0, 2)
    assert Path("log").read_text() == "1313"
    assert shell.run(*shell.harness("replay results")).out.count("identical") == 2


@needs_octave
@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("absent(1);", "'absent' undefined.*\n  File \".*mine.m\", line 2"),
        ("x = [1 2;", "parse error near line \\d of file .*mine.m"),
        ("problem.evaluate(zeros(3, 10));", 'columns of a 10 x N.*\n  File ".*mine.m", line 2'),
        ("problem.evaluate(sqrt(problem.lower));", "complex coordinates"),
        ("cec17_func(problem.lower, 6);", "asked for CEC2017 F6 at D=10"),
        ("cec22_func(problem.lower, 5);", "asked for CEC2022 F5 at D=10"),
        ("exit(3);", "exited with status 3"),
    ],
)
def test_an_error_shows_its_cause_file_and_line(rde, write, line, message):
    write("mine.m", f"function mine(problem)\n{line}\nend")
    assert re.search(message, rde(f"{JOB} --runs 1 --algorithm mine.m", status=1).err)


@needs_octave
@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"mine.m": "x = 1;"}, "must start with"),
        ({"mine.m": "f\0u\0n\0"}, "save it as UTF-8"),
        ({"mine.m": "function mine(a, b)"}, "must start with"),
        ({"mine.m": "function mine(p)", "cec17_func.m": ""}, "move it to another folder"),
        ({"mine.m": "function mine(a, b, c, d, e, f)\nabsent;"}, 'mine.m", line 2'),
    ],
)
def test_a_file_that_cannot_run_is_refused_before_the_job(rde, write, files, message):
    for name, text in files.items():
        write(name, text)
    assert message in rde("--algorithm mine.m", status=2).err
    assert not Path("results").exists()


def test_a_missing_interpreter_is_named(rde, write, monkeypatch):
    write("mine.m", "function mine(problem)")
    monkeypatch.setenv("RDE_MPI_INTERPRETER", "absent-octave")
    said = rde("--algorithm mine.m", status=2).err
    assert "needs GNU Octave, and absent-octave was not found" in said


@pytest.mark.parametrize(
    ("one", "other", "is_same"),
    [
        ("x = a' + 1; % it's", "x=a'+1;", True),
        ("%{\nold\n%}\nx = f(1, ... why\n  2)\r\n", "x = f(1, 2)", True),
        ("\ufeffx = [a  b] # Octave's", "x = [a b]", True),
        ("x = [a -b]", "x = [a-b]", False),
        ("s = '50% a'", "s = '50% b'", False),
        ("x = [a' b']; s = '%1'", "x = [a' b']; s = '%2'", False),
    ],
)
def test_only_comments_and_layout_are_left_out_of_the_fingerprint(one, other, is_same):
    lines = [list(tokens.lines_of(text.encode()).values()) for text in (one, other)]
    assert (lines[0] == lines[1]) == is_same


def test_the_fingerprint_takes_the_code_and_data_that_a_file_names(write, tmp_path):
    write(
        "alg/A.m",
        "function A(p)\naddpath('../common'); shared(); load par\nsave('out'); load('out')",
    )
    write("common/shared.m", "function shared()\nx = csvread('table.csv');")
    for name in ("alg/par.mat", "alg/table.csv", "alg/out.mat", "alg/other.m", "common/other.m"):
        write(name, "")
    names = {file.name for file in sources_used_by(tmp_path / "alg/A.m")}
    assert names == {"A.m", "shared.m", "par.mat", "table.csv"}


@pytest.mark.parametrize(
    ("line", "others"),
    [
        ("path = 1; feval(fobj, step());", {"private/step.m"}),
        ("addpath('tools'); step();", {"private/step.m", "tools/step.m"}),
        ("addpath([pwd '/../common']); shared();", {"../common/shared.m", "old/A.m"}),
        ("addpath(genpath(pwd)); step();", {"private/step.m", "tools/step.m", "old/A.m"}),
        ("feval(['st' 'ep']);", {"private/step.m", "main.m"}),
    ],
)
def test_files_that_a_program_cannot_reach_do_not_count(write, tmp_path, line, others):
    write("alg/A.m", f"function A(N, T, lb, ub, dim, fobj)\n{line}")
    for name in ("main", "old/A", "private/step", "tools/step", "../common/shared"):
        write(f"alg/{name}.m", "")
    files = sources_used_by(tmp_path / "alg/A.m")
    assert {os.path.relpath(file, tmp_path / "alg") for file in files} == {"A.m", *others}
