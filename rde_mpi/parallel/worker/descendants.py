"""Find and end the processes that workers started."""

import contextlib
import os
import signal
import time
from collections.abc import Collection
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from psutil import Process

# Holds the marks of the workers above a process, so that one whose parent has died is still found.
MARK_VARIABLE = "RDE_MPI_WORKER"
_GRACE_SECONDS = 1.0


def find_descendants(pids: Collection[int], marks: Collection[str]) -> set["Process"]:
    """Return the processes, other than `pids`, that descend from them or carry a mark."""
    import psutil

    def is_marked(process: "Process") -> bool:
        if process.uids().effective != os.geteuid():
            return False
        return not set(marks).isdisjoint(process.environ().get(MARK_VARIABLE, "").split())

    found = set()
    for pid in psutil.pids():
        with contextlib.suppress(psutil.Error, OSError):
            process = psutil.Process(pid)
            if pid in pids or is_marked(process):
                found.update([process, *process.children(recursive=True)])
    return {process for process in found if process.pid not in pids}


def end_processes(processes: Collection["Process"]) -> None:
    import psutil

    def is_alive(process: "Process") -> bool:
        try:
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
        except psutil.Error:
            return False

    for number in (signal.SIGTERM, signal.SIGKILL):
        for process in processes:
            with contextlib.suppress(psutil.Error):
                process.send_signal(number)
        deadline = time.monotonic() + _GRACE_SECONDS
        while any(map(is_alive, processes)) and time.monotonic() < deadline:
            time.sleep(0.01)
