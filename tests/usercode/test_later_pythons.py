"""What Python 3.14 and 3.15 do, as far as an earlier one can be made to do it."""

import ast
import sys

from rde_mpi.usercode import Survey
from rde_mpi.usercode.python.sources import _spelled


def test_the_function_that_holds_a_classs_annotations_is_not_in_the_fingerprint():
    def digest(line, size=1):
        notebook = {"__name__": "__main__"}
        exec(f"class A:\n  size: int = {size}\n  def __call__(self): pass", notebook)
        exec("hold = lambda namespace: lambda format: namespace", notebook)
        notebook["A"].__annotate_func__ = notebook["hold"]({"__firstlineno__": line})
        return Survey(notebook["A"]()).digest

    assert digest(line=1) == digest(line=2) != digest(line=1, size=2)


def test_an_import_that_says_it_is_not_lazy_has_the_fingerprint_of_any_import():
    def spelled(is_lazy):
        node = ast.parse("import os").body[0]
        if is_lazy is not None:
            node._fields, node.is_lazy = ("names", "is_lazy"), is_lazy
        return _spelled(node)

    assert spelled(None) == spelled(0) != spelled(1)


def test_a_passed_functions_own_pool_works_where_pools_do_not_fork(shell, write):
    write("later/sitecustomize.py", """
        from multiprocessing import context, get_context
        context._default_context._default_context = get_context("forkserver")
        """)  # fmt: skip
    write("script.py", """
        import multiprocessing, rde_mpi
        def half(x):
            return x / 2
        def f(problem, rng):
            with multiprocessing.Pool(1) as pool:
                problem(pool.map_async(half, [6] * 10).get(30))
        if __name__ == "__main__":
            print(rde_mpi.benchmark(f, functions=1, dim=10, runs=1, max_evals=1)[0].best_x[0])
        """)  # fmt: skip
    path = f"{shell.folder / 'later'}:{shell.env.get('PYTHONPATH', '')}"
    assert shell.run(sys.executable, "script.py", env={"PYTHONPATH": path}).out == "3.0\n"
