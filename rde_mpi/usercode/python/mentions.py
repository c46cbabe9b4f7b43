"""What the part of a Python source that a function can reach mentions: files and packages."""

import ast
import functools
import importlib.metadata
import sys
from collections.abc import Iterable
from typing import NamedTuple

from rde_mpi.usercode.python.locality import is_local
from rde_mpi.usercode.python.sources import Source, find_top_level


class Mentions(NamedTuple):
    texts: set[str]
    words: set[str]
    imports: set[str]


def mentions_in(sources: Iterable[Source], names: Iterable[str]) -> Mentions:
    """Leave out the functions that nothing names, such as one that saves a figure."""
    found = Mentions(set(), set(names), set())
    pending = [node for source in sources if (tree := source.tree()) for node in tree.body]
    while reached := [node for node in pending if _is_reached(node, found.words)]:
        pending = [node for node in pending if not _is_reached(node, found.words)]
        for node in (each for statement in reached for each in ast.walk(statement)):
            if isinstance(node, ast.Constant) and isinstance(node.value, str):
                found.texts.add(node.value)
                found.words.add(node.value)  # as for `getattr`
            elif isinstance(node, ast.Name | ast.Attribute):
                found.words.add(node.id if isinstance(node, ast.Name) else node.attr)
            elif isinstance(node, ast.Import | ast.ImportFrom):
                members = [alias.name for alias in node.names]
                modules = members if isinstance(node, ast.Import) else [node.module or ""]
                found.words.update(members, modules)
                found.imports.update(modules)
    return found


def _is_reached(statement: ast.stmt, words: set[str]) -> bool:
    if isinstance(statement, ast.FunctionDef):
        return statement.name in words or bool(statement.decorator_list)
    return True


def versions_of(modules: Iterable[str]) -> dict[str, str]:
    """Return the versions of the installed packages that provide these modules."""
    versions = {}
    for name in sorted({module.partition(".")[0] for module in modules}):
        if name in {"", "rde_mpi", "cython_core", "analysis", *sys.stdlib_module_names}:
            continue
        if (spec := find_top_level(name)) and not is_local(spec.origin):
            versions.update(_versions_providing(name))
    return versions


@functools.cache
def _versions_providing(module: str) -> dict[str, str]:
    try:
        return {module: importlib.metadata.version(module)}
    except importlib.metadata.PackageNotFoundError:  # as of sklearn, which is scikit-learn
        packages = _packages_by_module().get(module, [])
        return {package: importlib.metadata.version(package) for package in packages}


_packages_by_module = functools.cache(importlib.metadata.packages_distributions)
