"""Do a run in a child process, which takes a program's globals, leaks and crashes with it."""

import ctypes
import functools
import os
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from rde_mpi.errors import CommandFailed, InputError, explain
from rde_mpi.parallel import Child, have_ended, kill_all

T = TypeVar("T")
_SECONDS_TO_EXIT = 2.0
_RESULT, _ERROR = -1, -2  # other messages name a function to call at home

# How the child ends once it has answered. A program that has been run sets its own way.
finale: list[Callable[[], object]] = []


def in_own_process(work: Callable[..., T], *at_home: Callable[..., Any]) -> T:
    """Return `work(*proxies)` from a fork. Each proxy calls its function in this process."""
    ctypes.CDLL(None).fflush(None)  # or the child would write the same again
    child = Child(lambda connection: _be_child(connection, work, len(at_home)))
    try:
        while True:
            kind, content = child.next_message()
            if kind == _RESULT:
                have_ended([child], _SECONDS_TO_EXIT)
                return content
            if kind == _ERROR:
                raise content
            child.connection.send(at_home[kind](*content))
    finally:
        kill_all([child])


def _be_child(connection: Connection, work: Callable[..., Any], n_proxies: int) -> None:
    def call_home(number: int, *arguments: Any) -> Any:
        connection.send((number, arguments))
        return connection.recv()

    os.dup2(2, 1)  # stdout is for the job's table
    try:
        answer = _RESULT, work(*(functools.partial(call_home, n) for n in range(n_proxies)))
    except (InputError, CommandFailed) as error:
        answer = _ERROR, error
    except BaseException as error:
        answer = _ERROR, CommandFailed(explain(error))
    connection.send(answer)
    for step in finale:
        step()
