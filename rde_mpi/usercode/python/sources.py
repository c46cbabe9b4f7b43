"""A Python file's fingerprint, and the local modules that it imports. Nothing here runs them."""

import ast
import functools
import importlib.util
from collections.abc import Iterable, Iterator
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from typing import Any, NamedTuple

from rde_mpi.usercode.files import absolute
from rde_mpi.usercode.hashing import digest_of
from rde_mpi.usercode.python.locality import is_local

_WITH_DOCSTRING = ast.Module, ast.ClassDef, ast.FunctionDef, ast.AsyncFunctionDef
_SCRIPT_TEST = ast.dump(ast.parse("__name__ == '__main__'", mode="eval").body)


class Source(NamedTuple):
    name: str  # of the module
    path: Path
    content: bytes

    @property
    def package(self) -> str:
        return self.name if self.path.stem == "__init__" else self.name.rpartition(".")[0]

    @property
    def root(self) -> Path:
        """The folder from which its name finds it."""
        return self.path.parents[len(self.package.split(".")) if self.package else 0]

    @functools.cache  # noqa: B019
    def tree(self) -> ast.Module | None:
        """Without docstrings and the part for scripts. None for a compiled or broken module."""
        try:
            tree = ast.parse(self.content, str(self.path))
        except (SyntaxError, ValueError):
            return None
        for node in ast.walk(tree):
            if isinstance(node, _WITH_DOCSTRING) and ast.get_docstring(node) is not None:
                del node.body[0]
        tree.body = [kept for node in tree.body for kept in _when_imported(node)]
        return tree

    @functools.cache  # noqa: B019
    def digest(self) -> str:
        tree = self.tree()
        return digest_of(self.content if tree is None else _spelled(tree))

    @functools.cache  # noqa: B019
    def imports(self) -> frozenset[str]:
        """Return the names that may be modules which it imports, in its functions too."""
        names: set[str] = set()
        for node in ast.walk(self.tree() or ast.Pass()):
            if isinstance(node, ast.Import):
                names.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                members = [alias.name for alias in node.names]
                names.update(imported_names(node.module or "", node.level, members, self.package))
        return frozenset(names)


def imported_names(module: str, level: int, members: Iterable[str], package: str) -> list[str]:
    try:
        base = importlib.util.resolve_name("." * level + module, package)
    except ImportError:
        return []
    return [base, *(f"{base}.{member}" for member in members)]


def local_sources(names: Iterable[str]) -> dict[Path, Source]:
    """Return those of these modules that are local, and all that they import in turn."""
    found: dict[Path, Source] = {}
    pending, seen = sorted(names), set()
    while pending:
        if (name := pending.pop()) in seen:
            continue
        seen.add(name)
        for spec in _specs_along(name):
            if (
                spec.origin
                and is_local(spec.origin)
                and (path := absolute(spec.origin)) not in found
            ):
                found[path] = Source(spec.name, path, path.read_bytes())
                pending += sorted(found[path].imports())
    return found


def find_top_level(name: str) -> ModuleSpec | None:
    try:
        return importlib.util.find_spec(name)
    except (ImportError, ValueError):
        return None


def _specs_along(name: str) -> Iterator[ModuleSpec]:
    """Yield the specs of `a`, `a.b` and `a.b.c`. Python's own search would import the parents."""
    top, *parts = name.split(".")
    spec, prefix = None if top == "__main__" else find_top_level(top), top
    while spec is not None:
        yield ModuleSpec(prefix, None, origin=spec.origin)
        if not parts or not spec.submodule_search_locations:
            return
        folders = spec.submodule_search_locations
        # A namespace package's list would ask its parent, which may not be imported.
        spec = PathFinder.find_spec(parts[0], list(getattr(folders, "_path", folders)))
        prefix += f".{parts.pop(0)}"


def _when_imported(node: ast.stmt) -> list[ast.stmt]:
    is_for_scripts = isinstance(node, ast.If) and ast.dump(node.test) == _SCRIPT_TEST
    return node.orelse if isinstance(node, ast.If) and is_for_scripts else [node]


def _spelled(root: ast.AST) -> str:
    """Unlike `ast.dump`, it leaves out the empty fields that later Pythons add."""
    words = []
    pending: list[Any] = [root]  # no recursion, since a long formula is a deep tree
    while pending:
        item = pending.pop()
        if isinstance(item, ast.AST):
            fields = {name: value for name, value in ast.iter_fields(item) if _counts(name, value)}
            words.append(f"{type(item).__name__}({' '.join(fields)})")
            pending += fields.values()
        elif isinstance(item, list):
            words.append(f"[{len(item)}]")
            pending += item
        else:
            words.append(ascii(item))
    return " ".join(words)


def _counts(field: str, value: Any) -> bool:
    if field == "is_lazy":  # of every import statement, from Python 3.15
        return bool(value)
    return field != "kind" and value not in (None, [])
