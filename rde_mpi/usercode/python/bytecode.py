"""What a function's code does and which names it uses, apart from its lines and comments.

Its source will not do: it may be lost, as at a prompt, or edited since it was compiled.
"""

import bisect
import dis
import functools
import inspect
import re
from collections.abc import Iterator
from types import CodeType
from typing import Any, NamedTuple

from rde_mpi.usercode.hashing import digest_of

_FILLERS = {"NOP", "EXTENDED_ARG", "NOT_TAKEN"}
_NOTES_OF_A_CLASS = {"__doc__", "__firstlineno__", "__qualname__"}
# From Python 3.13, two of these on one line are one instruction.
_FAST = re.compile(r"(?:LOAD|STORE)_FAST")
_FLAGS = inspect.CO_VARARGS | inspect.CO_VARKEYWORDS | inspect.CO_GENERATOR | inspect.CO_COROUTINE


class Usage(NamedTuple):
    globals: list[str]
    names: list[str]  # attributes too
    imports: list[tuple[str, int, tuple[str, ...]]]  # module, level and members
    texts: list[str]


def digest_code(code: CodeType) -> str:
    steps = _steps(code)
    offsets = [step.offset for step in steps]
    place = functools.partial(bisect.bisect_left, offsets)
    n_arguments = code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount
    words = [repr((n_arguments, code.co_varnames, code.co_flags & _FLAGS))]
    for step, following in zip(steps, [*steps[1:], steps[-1]], strict=True):
        if following.opname == "STORE_NAME" and following.argval in _NOTES_OF_A_CLASS:
            continue
        if step.opcode in dis.hasjrel or step.opcode in dis.hasjabs:
            words.append(f"{step.opname} {place(step.argval)}")
        elif fast := _FAST.findall(step.opname):
            names = step.argval if len(fast) > 1 else [step.argval]
            words += [f"{kind} {name}" for kind, name in zip(fast, names, strict=True)]
        elif step.opname == "KW_NAMES":  # which Python 3.11 does not look up
            words.append(f"{step.opname} {code.co_consts[step.arg or 0]}")
        else:
            words.append(f"{step.opname} {_constant(step.argval)}")
    for entry in getattr(dis.Bytecode(code), "exception_entries", ()):
        words.append(repr([place(entry.start), place(entry.end), place(entry.target)]))
    return digest_of(*words)


def usage_of(code: CodeType) -> Usage:
    usage = Usage([], [], [], [])
    for each in _with_nested(code):
        steps = _steps(each)
        usage.names.extend(each.co_names)
        for i, step in enumerate(steps):
            if step.opname in ("LOAD_GLOBAL", "STORE_GLOBAL", "LOAD_NAME"):
                usage.globals.append(step.argval)
            elif step.opname == "IMPORT_NAME":
                usage.imports.append((step.argval, steps[i - 2].argval, steps[i - 1].argval or ()))
            elif step.opname.endswith("_CONST"):
                constants = step.argval if isinstance(step.argval, tuple) else [step.argval]
                usage.texts.extend(each for each in constants if isinstance(each, str))
    return usage


def _steps(code: CodeType) -> list[dis.Instruction]:
    return [step for step in dis.get_instructions(code) if step.opname not in _FILLERS]


def _with_nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _with_nested(constant)


def _constant(value: Any) -> str:
    if isinstance(value, CodeType):
        return digest_code(value)
    return repr(sorted(map(_constant, value))) if isinstance(value, frozenset) else ascii(value)
