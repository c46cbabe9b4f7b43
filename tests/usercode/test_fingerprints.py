"""An edit that could change results is noticed, and one of comments or layout is not."""

import ast
import sys
from pathlib import Path

import pytest

from rde_mpi import open_results
from rde_mpi.usercode import Parcel, Passed, ask_here, examine
from rde_mpi.usercode.python.clocks import line_of_clock_seed

JOB = "--algorithm mine.py:f --functions 1 --dim 10 --runs 1 --max-evals 1"
PROJECT = {
    "mine.py": """
        import importlib
        from tools import steps
        plug_in = importlib.import_module("plug" + "in")
        def f(problem, rng):
            "Searches."
            import late
            problem([steps.size() + late.SIZE + plug_in.SIZE] * 10)
        if __name__ == "__main__":
            import plots
        """,
    "tools/steps.py": "from . import deep\ndef size():\n    return deep.SIZE",
    "tools/deep.py": "SIZE = 1",
    "late.py": "SIZE = 1",
    "plugin.py": "SIZE = 1",
    "plots.py": "SIZE = 1",
}


@pytest.fixture
def project(rde, write):
    for name, text in PROJECT.items():
        write(name, text)
    assert "warning" not in rde(JOB).err


def edit(name, old, new):
    text = Path(name).read_text()
    assert old in text
    Path(name).write_text(text.replace(old, new))


@pytest.mark.parametrize("name", ["tools/deep.py", "late.py", "plugin.py"])
def test_an_edit_of_any_local_module_is_refused_and_then_runs_as_edited(rde, project, name):
    edit(name, "1", "2")
    assert "source changed" in rde(JOB, status=2).err
    rde(f"{JOB} --out edited")
    assert [run.best_x[0] for run in open_results("results", "edited")] == [3, 4]


def test_comments_layout_and_the_part_for_scripts_do_not_count(rde, shell, project):
    edit("mine.py", '"Searches."', "'''Finds.'''  # at last\n")
    edit("mine.py", "] * 10)", "\n]*10,\n)")
    edit("mine.py", "import plots", "print(1)")
    edit("tools/deep.py", "SIZE = 1", "# Why?\n\nSIZE = (1)")
    edit("plots.py", "1", "2")
    assert "(1 already stored)" in rde(f"{JOB} --runs 2").err
    assert rde("replay results").out.count("identical") == 2
    shell.run(sys.executable, "-m", "analysis", "summary", "results")


def test_code_counts_however_it_is_loaded_and_whoever_loaded_it_first(rde, write):
    ways = {
        "first": "from registry import SIZE",
        "second": "from registry import SIZE",
        "computed": "import importlib\nSIZE = importlib.import_module('sizes').SIZE",
        "built_in": "SIZE = __import__('si' + 'zes').SIZE",
        "pasted": "exec(open('sizes.py').read())",
        "by_path": "import importlib.machinery as m\n"
        "exec(m.SourceFileLoader('x', 'sizes.py').get_code('x'))",
        "apart": "SIZE = 1",
    }
    for name, way in ways.items():
        write(f"{name}.py", f"{way}\ndef {name}(p, rng): p([SIZE] * 10)")
    write("registry.py", "SIZE = __import__('sizes').SIZE")
    write("sizes.py", "SIZE = 1")
    job = JOB.replace("mine.py:f", "{} --workers 1 --redo").format
    names = [f"{name}.py:{name}" for name in ways]
    assert "warning" not in rde(job(" ".join(names))).err
    assert "Nothing to do" in rde(job(" ".join(names[1:]))).err
    write("sizes.py", "SIZE = 22")
    rde(job(" ".join(names)))
    sizes = {run.algorithm: run.best_x[0] for run in open_results("results")}
    assert [sizes[name] for name in ways] == [22] * 6 + [1]
    assert "apart@1" not in sizes


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("x = 1\nnp.random.seed(int(time.time()))", 2),
        ("self.seed = time_ns() % 9\nrng = default_rng(seed=self.seed + 1)", 2),
        ("start = time.time()\nrandom.seed(seed)\nnp.random.seed()\ndefault_rng()", None),
    ],
)
def test_a_seed_that_cannot_be_repeated_is_found(text, line):
    assert line_of_clock_seed(ast.parse(text)) == line


def test_code_that_is_loaded_only_in_a_run_counts_as_its_data(rde, write):
    write("hidden.py", "")
    write("pasted.py", "")
    write("mine.py", """
        def f(problem, rng):
            __import__("hid" + "den")
            exec(open(f"pasted.{'py'}").read())
            random.seed(time.time())
            problem([1] * 10)
        import random, time
        """)  # fmt: skip
    assert "line 4 of mine.py seems to seed from the clock or the system" in rde(JOB).err
    assert list(open_results("results")[0].inputs) == ["hidden.py", "pasted.py"]
    write("hidden.py", "SIZE = 2")
    assert "hidden.py changed" in rde(JOB, status=2).err


def test_a_module_that_is_edited_before_a_run_imports_it_stores_nothing(rde, write):
    write("late.py", "SIZE = 1")
    write("mine.py", """
        def f(problem, rng):
            open("late.py", "w").write("SIZE = 2")
            import late
            problem([late.SIZE] * 10)
        """)  # fmt: skip
    assert "late.py was edited while the job was running" in rde(JOB, status=1).err
    assert not list(open_results("results"))


def fingerprint_of(cell):
    notebook = {"__name__": "__main__"}
    exec(f"import dataclasses, enum, functools\nimport numpy as np\n{cell}", notebook)
    with Parcel([notebook["f"]]):
        code = examine(Passed(0), ask_here)
    assert not code.remarks
    return code.fingerprint


@pytest.mark.parametrize(
    "cell",
    [
        "def f(p, rng, *, size=@): pass",
        "def f(p, rng, sizes=[{'a': {@}}]): pass",
        "def f(p, rng): pass\nf.size = @",
        "def f(p, rng): p(x@=1)",
        "SIZES = [@]\ndef f(p, rng): return [SIZES for _ in p]",
        "SIZES = [[1, 'a']] * 200 + [@]\nf = lambda p, rng: SIZES",
        "def g(): return @\ndef f(p, rng): g()",
        "@@functools.lru_cache\ndef g(): return @\nf = lambda p, rng: g()",
        "def d(g): return functools.wraps(g)(lambda *a: g(*a))\nf = d(lambda p, rng: @)",
        "f = functools.partial(lambda p, rng, w: 0, w=np.array([[@.]]))",
        "class A:\n  def __call__(s, p, rng): pass\nf = A()\nf.size = @\nf.me = f",
        "class A:\n  SIZE = @\nclass B(A):\n  def go(s, p, rng): pass\nf = B().go",
        "class A:\n  @@property\n  def size(s): return @\nf = lambda p, rng: A().size",
        "class A:\n  __slots__ = 'n',\n  def __call__(s): pass\nf = A()\nf.n = @",
        "@@dataclasses.dataclass\nclass A:\n  n: int = @\nf = lambda p, rng: A()",
        "class A(enum.Enum):\n  N = @\nf = lambda p, rng, a=A.N: a",
        "f = functools.partial(lambda p, rng, g: 0, g=np.random.default_rng(@))",
    ],
)
def test_all_that_a_passed_callable_carries_or_uses_is_in_its_fingerprint(cell):
    one, again, two = (cell.replace("@@", "\0").replace("@", n).replace("\0", "@") for n in "112")
    assert fingerprint_of(one) == fingerprint_of(again) != fingerprint_of(two)


def test_a_passed_functions_comments_layout_and_neighbours_do_not_count():
    terse = "def f(p, rng):\n  try: p(max(1, 2))\n  except KeyError: pass\n  while p: p([1, rng])"
    spacious = """UNUSED = 5
def f(p, rng):
    "Searches."
    try:
        # Why?
        p(max(1,
              2))
    except KeyError:
        pass

    while p:
        p([
            1,
            rng,
        ])"""
    assert fingerprint_of(terse) == fingerprint_of(spacious)


def test_a_script_resumes_in_another_process_until_its_helper_changes(shell, write):
    write("helper.py", "def size(): return 1")
    write("script.py", """
        import rde_mpi
        NAMES = {"one", "two", "three", "four"}
        def f(problem, rng):
            from helper import size
            problem([size() * len(NAMES)] * 10)
        rde_mpi.benchmark(f, functions=1, dim=10, runs=1, max_evals=1)
        """)  # fmt: skip
    shell.run(sys.executable, "script.py", env={"PYTHONHASHSEED": "1"})
    assert (
        "Nothing to do" in shell.run(sys.executable, "script.py", env={"PYTHONHASHSEED": "2"}).err
    )
    edit("helper.py", "1", "2")
    said = shell.run(sys.executable, "script.py", status=1).err
    assert "source changed (the values of NAMES count too); add redo=True" in said
