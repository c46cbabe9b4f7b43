"""Walk all that a callable carries or refers to, and take its digest.

A pickle's bytes will not do: they hold line numbers, and vary with the order of sets and with
which equal strings are one object.
"""

import collections
import copyreg
import ctypes
import enum
import functools
import hashlib
import inspect
import sys
import types
from collections.abc import Iterable
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from rde_mpi.usercode.hashing import digest_of
from rde_mpi.usercode.python.bytecode import digest_code, usage_of
from rde_mpi.usercode.python.generators import BUILT_IN_NAMES, GENERATOR_TYPES
from rde_mpi.usercode.python.locality import is_local, is_local_module, is_local_name
from rde_mpi.usercode.python.objects import is_machinery, is_own_class, is_plain_class, state_of
from rde_mpi.usercode.python.plain import plain_bytes
from rde_mpi.usercode.python.project import Project
from rde_mpi.usercode.python.sources import imported_names

_ATOMS = {type(None), type(...), bool, int, float, complex, str, bytes}
_HOLDERS_OF_OTHERS = (
    functools.partial, types.MethodType, types.BuiltinMethodType, types.SimpleNamespace,
    dict, list, tuple, collections.deque, np.ndarray,
)  # fmt: skip
_ACCESSORS = ("fget", "fset", "fdel", "__func__", "func")
_DESCRIPTORS = property, staticmethod, classmethod, functools.cached_property
_NAMED = types.MemberDescriptorType, types.GetSetDescriptorType, np.ufunc


class Survey:
    """The root's own contents come first. Then come the global variables that its code uses."""

    def __init__(self, root: Any, name: str = "", project: Project | None = None) -> None:
        self.texts: set[str] = set()  # in its code and values, which may name files
        self.has_project_paths = False
        self.project = project
        self.variables: dict[str, str] = {}  # a digest for each global variable
        self.opaque: dict[str, Any] = {}  # what cannot be read or copied, by where it is
        self.shared: list[Any] = []  # what a copy of the root must not copy
        self.holders: list[Any] = []  # what the root carries, and is put back in place
        self.definitions: list[Any] = []  # all of the user's functions and classes
        self.own_generators: list[Any] = []
        self.global_generators: list[Any] = []
        self.modules: list[types.ModuleType] = []  # the local ones that are used as a whole
        self.libraries: set[str] = set()  # the packages whose modules or objects it uses
        self.data_variables: list[str] = []  # those that hold neither code nor a module
        self.restored: set[str] = set()  # those variables that the root itself carries
        self.imports: set[str] = set()  # what is imported inside functions
        self._known: dict[int, tuple[str, Any]] = {}  # keeps each object, and so its id, alive
        self._pending: dict[tuple[int, str], dict[str, Any]] = {}
        self.names: set[str] = set()  # all that its code uses, attributes too
        self._is_global = False
        own = self._visit(root, name)
        self._is_global, self._carried = True, set(self._known)
        self._visit_globals()
        self.digest = digest_of(own, *sorted(self.variables.values()))

    def _visit_globals(self) -> None:
        done: set[tuple[int, str]] = set()
        while True:
            for namespace in map(vars, self.modules):
                self._use(namespace, sorted(self.names))
            if not (keys := [key for key in self._pending if key not in done]):
                return
            for key in keys:
                done.add(key)
                namespace, name = self._pending[key], key[1]
                digest = digest_of(name, self._visit(namespace[name], name))
                module = namespace.get("__name__", "__main__")
                shown = name if name not in self.variables else f"{module}.{name}"
                self.variables[shown] = digest
                if not (callable(namespace[name]) or inspect.ismodule(namespace[name])):
                    self.data_variables.append(shown)
                if id(namespace[name]) in self._carried:
                    self.restored.add(shown)

    def _use(self, namespace: dict[str, Any], names: Iterable[str]) -> None:
        for name in names:
            if name in namespace and not name.startswith("__"):
                self._pending.setdefault((id(namespace), name), namespace)

    def _visit(self, item: Any, where: str) -> str:
        if type(item) is str or isinstance(item, PurePath):
            self.texts.add(str(item))
            if self.project and (place := self.project.place_of(str(item))):
                self.has_project_paths = True
                return f"{type(item).__name__} {place!r}"
        if type(item) in _ATOMS:
            return hex(item) if type(item) is int else repr(item)  # repr refuses a huge integer
        if id(item) not in self._known:
            self._known[id(item)] = f"cycle {type(item).__name__}", item
            try:
                parts = self._parts(item, where)
            except Exception:  # its own code refused, or it is nested too deeply
                self.opaque[where] = item
                parts = self._share(item, "opaque")
            self._known[id(item)] = digest_of(type(item).__name__, *parts), item
        return self._known[id(item)][0]

    def _visit_each(self, members: Iterable[tuple[Any, Any]], where: str) -> list[str]:
        return [f"{key} {self._visit(member, f'{where}.{key}')}" for key, member in members]

    def _share(self, item: Any, *parts: str) -> list[str]:
        self.shared.append(item)
        return list(parts)

    def _hold(self, item: Any) -> None:
        self.shared.append(item)
        if not self._is_global:
            self.holders.append(item)

    def _parts(self, item: Any, where: str) -> list[str]:
        kind = type(item)
        is_named = isinstance(item, type | types.FunctionType | types.BuiltinFunctionType)
        home = (
            item.__name__ if kind is types.ModuleType else (item if is_named else kind).__module__
        )
        self.libraries.add(str(home).partition(".")[0])
        if pickled := plain_bytes(item):
            if kind is not tuple:
                self._hold(item)
            return [digest_of(pickled)]
        if kind in (list, tuple):
            return [self._visit(member, f"{where}[{i}]") for i, member in enumerate(item)]
        if kind in (dict, types.MappingProxyType):
            if kind is not dict:
                self.shared.append(item)
            pairs = ((self._visit(key, where), value) for key, value in item.items())
            return self._visit_each(pairs, where)
        if kind in (set, frozenset):
            return sorted(self._visit(member, where) for member in item)
        if kind in (np.ndarray, np.memmap) and item.dtype != object:
            return self._array_parts(item, where)
        if isinstance(item, types.ModuleType):
            if is_local_module(item):
                self.modules.append(item)
            return self._share(item, item.__name__)
        if isinstance(item, types.FunctionType):
            return self._function_parts(item, where)
        if isinstance(item, type):
            return self._class_parts(item)
        if isinstance(item, _DESCRIPTORS):
            return self._visit_each(((n, getattr(item, n, None)) for n in _ACCESSORS), where)
        if isinstance(item, _NAMED):
            return self._share(item, item.__name__)
        if isinstance(item, GENERATOR_TYPES) and not isinstance(item, np.random.SeedSequence):
            if id(item) in BUILT_IN_NAMES:
                return self._share(item, BUILT_IN_NAMES[id(item)])
            if self._is_global:
                self.global_generators.append(item)
                return []  # each run seeds it, so its state means nothing
            self.own_generators.append(item)
            if isinstance(item, np.random.Generator | np.random.BitGenerator):
                bits: Any = getattr(item, "bit_generator", item)
                return [self._visit(bits.state, where)]
        if isinstance(item, ctypes.CDLL):
            content = Path(item._name).read_bytes() if is_local(item._name) else str(item._name)
            return self._share(item, digest_of(content))
        return self._object_parts(item, where)

    def _array_parts(self, array: np.ndarray, where: str) -> list[str]:
        if isinstance(array, np.memmap) or not array.flags.writeable:
            self.shared.append(array)
        else:
            self._hold(array)  # in place, since views and C pointers may lead into it
        if array.dtype.names:  # whose padding is arbitrary
            columns = [(name, array[name]) for name in array.dtype.names]
            # `broadcast_to` gives a read-only view, which is not put back a second time.
            return self._visit_each([(n, np.broadcast_to(x, x.shape)) for n, x in columns], where)
        content = np.ascontiguousarray(array).reshape(-1).view(np.uint8)
        return [array.dtype.str, str(array.shape), hashlib.sha256(content.data).hexdigest()]

    def _function_parts(self, function: types.FunctionType, where: str) -> list[str]:
        namespace = function.__globals__
        is_own = is_local_name(namespace.get("__name__"))
        if not (is_own or is_local_name(function.__module__) or "<" in function.__qualname__):
            return [function.__module__, function.__qualname__]
        if not is_own and hasattr(function, "__wrapped__"):  # the rest is the library's machinery
            return [function.__code__.co_name, *self._visit_each(_settings(function), where)]
        self._hold(function)
        parts = self._visit_each(state_of(function).items(), where)
        if not is_own:
            return [function.__qualname__, *parts]
        self.definitions.append(function)
        usage = usage_of(function.__code__)
        self._use(namespace, usage.globals)
        self.names.update(usage.names)
        self.texts.update(usage.texts)
        for statement in usage.imports:
            self.imports.update(imported_names(*statement, namespace.get("__package__") or ""))
        return [digest_code(function.__code__), *parts]

    def _class_parts(self, kind: type) -> list[str]:
        if not is_own_class(kind):
            return [kind.__module__, kind.__qualname__]
        self.definitions.append(kind)
        if not isinstance(kind, enum.EnumMeta):
            self._hold(kind)
        members = [
            (name, member)
            for name, member in sorted(vars(kind).items())
            if not is_machinery(name) or _is_special_method(name, member)
        ]
        return [
            kind.__name__,
            *self._visit_each([("bases", kind.__bases__), *members], kind.__name__),
        ]

    def _object_parts(self, item: Any, where: str) -> list[str]:
        kind = type(item)
        if is_plain_class(kind):
            self._hold(item)
            return self._visit_each([("__class__", kind), *sorted(state_of(item).items())], where)
        if not is_own_class(kind) and "__wrapped__" in getattr(item, "__dict__", ()):
            # Such as numba's or lru_cache's, whose own state is a cache.
            return self._share(item, *self._visit_each([("__wrapped__", item.__wrapped__)], where))
        reduced: Any = copyreg.dispatch_table.get(kind, lambda x: x.__reduce_ex__(4))(item)  # type: ignore[attr-defined]
        if isinstance(reduced, str):  # as of a compiled function, which only its file describes
            if home := sys.modules.get(getattr(item, "__module__", None) or ""):
                self._visit(home, where)
            return self._share(item, reduced)
        opaque = dict(self.opaque)
        parts = [
            self._visit(list(p) if i > 2 and p else p, where) for i, p in enumerate(reduced[:5])
        ]
        is_whole = not (is_own_class(kind) or isinstance(item, _HOLDERS_OF_OTHERS))
        if is_whole and (len(self.opaque) > len(opaque) or hasattr(kind, "__del__")):
            self.opaque = opaque
            raise TypeError("it is a handle, as to a process or a queue")
        return parts


def _is_special_method(name: str, member: Any) -> bool:
    # From Python 3.14 annotations are a function, which holds the class's line and docstring.
    if name in ("__annotate__", "__annotate_func__"):
        return False
    return isinstance(member, (types.FunctionType, *_DESCRIPTORS))


def _settings(wrapper: types.FunctionType) -> list[tuple[str, Any]]:
    state = state_of(wrapper).items()
    return [(name, x) for name, x in state if type(x) in _ATOMS or name == "__wrapped__"]
