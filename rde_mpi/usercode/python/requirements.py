"""Find the modules that a function would fail to import once it runs."""

import ast
import functools
import inspect
import sys
import textwrap
from collections.abc import Callable
from typing import Any

from rde_mpi.usercode.python.sources import find_top_level


def missing_modules(function: Callable[..., Any]) -> tuple[list[str], list[str]]:
    """Return those that it imports before all else, and those that it imports later.

    The later ones may yet be found, if it extends `sys.path`. An import under `if` or `try` is
    its own affair.
    """
    first: list[str] = []
    later: list[str] = []
    missing = first
    for statement in _body(function):
        if isinstance(statement, ast.Import):
            missing += _not_found([alias.name for alias in statement.names])
        elif isinstance(statement, ast.ImportFrom):
            missing += [] if statement.level else _not_found([statement.module or ""])
        elif not (isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)):
            missing = later
    return first, later


def import_remarks(name: str, modules: list[str]) -> list[str]:
    return [
        f"warning: {name} imports {each}, which seems not to be installed"
        for each in dict.fromkeys(modules)
    ]


def _not_found(names: list[str]) -> list[str]:
    packages = [name.partition(".")[0] for name in names]
    return [name for name in packages if name not in sys.modules and not find_top_level(name)]


def _body(function: Callable[..., Any]) -> list[ast.stmt]:
    while isinstance(function, functools.partial):
        function = function.func
    try:
        own = function if inspect.isroutine(function) else type(function).__call__
        # By its code, since `getsource` looks through a decorator that may prepare the import.
        definition = ast.parse(textwrap.dedent(inspect.getsource(own.__code__))).body[0]  # type: ignore[union-attr]
    except (AttributeError, IndexError, OSError, SyntaxError):  # compiled, or typed at a prompt
        return []
    return definition.body if isinstance(definition, ast.FunctionDef) else []
