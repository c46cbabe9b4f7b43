"""How a worker that ran a user's code ends, so that what the code wrote is not lost."""

import atexit
import contextlib
import ctypes
import gc
import io
import os
import signal
import time
from typing import NoReturn

from rde_mpi.parallel.child import GRACE_SECONDS
from rde_mpi.parallel.signals import STOP_SIGNALS
from rde_mpi.parallel.worker.descendants import (
    MARK_VARIABLE,
    end_processes,
    find_descendants,
)

# Not SIGTERM, whose handler a user's code may have replaced with one that cuts the run short.
DISMISSAL = signal.SIGUSR2


def flush_open_files() -> None:
    """Python's own exit loses the buffer of a file that only a reference cycle holds."""
    gc.unfreeze()
    kinds = {io.TextIOWrapper, io.BufferedWriter, io.BufferedRandom}
    for file in [each for each in gc.get_objects() if type(each) in kinds]:
        with contextlib.suppress(Exception):
            file.flush()
    ctypes.CDLL(None).fflush(None)


def leave_in_order() -> None:
    """From now on, let a signal run `atexit` and flush files before it ends this process."""
    atexit.register(flush_open_files)  # the first to be registered is the last to run
    for number in (*STOP_SIGNALS, DISMISSAL):
        signal.signal(number, _leave)
    os.register_at_fork(after_in_child=restore_signals)


def restore_signals() -> None:
    for number in (*STOP_SIGNALS, DISMISSAL):
        signal.signal(number, signal.SIG_DFL)


def _leave(number: int, frame: object) -> None:
    # No exception, which the user's code could catch and then finish a run that was disturbed.
    for each in (*STOP_SIGNALS, DISMISSAL):
        signal.signal(each, lambda *_: None)
    atexit._run_exitfuncs()
    _end_own_descendants()  # some cannot be traced once this process is gone
    signal.signal(number, signal.SIG_DFL)
    os.kill(os.getpid(), number)


def leave_as_orphan() -> NoReturn:
    """Do what a supervisor that was killed no longer can."""
    os.kill(os.getpid(), DISMISSAL)
    time.sleep(GRACE_SECONDS)  # after which it is stuck in compiled code
    _end_own_descendants()
    os._exit(1)


def _end_own_descendants() -> None:
    end_processes(find_descendants([os.getpid()], os.environ.get(MARK_VARIABLE, "").split()[-1:]))
