"""Find and end the processes that workers started. It needs Linux's /proc."""

import contextlib
import os
import signal
import time
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

# Holds the marks of the workers above a process, so that one whose parent has died is still found.
MARK_VARIABLE = "RDE_MPI_WORKER"
_GRACE_SECONDS = 1.0


class Process(NamedTuple):
    pid: int
    started: str  # tells it from a later process with its number


def find_offspring(pids: Collection[int], marks: Collection[str]) -> set[Process]:
    """Return the live processes, other than `pids`, that descend from them or carry a mark."""
    children: dict[int, list[Process]] = {}
    found = set()
    for folder in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            process, parent = _status(int(folder.name))
            children.setdefault(parent, []).append(process)
            if process.pid not in pids and _is_marked(folder, marks):
                found.add(process)
    parents = [*pids, *(process.pid for process in found)]
    while parents:
        own = children.pop(parents.pop(), [])
        found.update(own)
        parents += [process.pid for process in own]
    return found


def end_processes(processes: Collection[Process]) -> None:
    for number in (signal.SIGTERM, signal.SIGKILL):
        for process in filter(_is_alive, processes):
            with contextlib.suppress(OSError):
                os.kill(process.pid, number)
        deadline = time.monotonic() + _GRACE_SECONDS
        while any(map(_is_alive, processes)) and time.monotonic() < deadline:
            time.sleep(0.01)


def _status(pid: int) -> tuple[Process, int]:
    """Return a live process and its parent's number."""
    state, parent, *rest = Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()
    if state == b"Z":
        raise ProcessLookupError(pid)
    return Process(pid, rest[17].decode()), int(parent)


def _is_alive(process: Process) -> bool:
    try:
        return _status(process.pid)[0] == process
    except OSError:
        return False


def _is_marked(folder: Path, marks: Collection[str]) -> bool:
    if folder.stat().st_uid != os.geteuid():
        return False
    setting = (b"\0" + (folder / "environ").read_bytes()).partition(f"\0{MARK_VARIABLE}=".encode())
    own = setting[2].partition(b"\0")[0].split()
    return any(mark.encode() in own for mark in marks)
