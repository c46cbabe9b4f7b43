"""When a worker for a passed function is better forked than started afresh."""

import multiprocessing
import sys
import threading

import numpy as np

from rde_mpi.usercode.python.locality import file_of
from rde_mpi.usercode.python.survey import Survey

# What a program sets up in these cannot be seen or copied, and changes values or loses a log.
_WITH_HIDDEN_STATE = {"ctypes", "cffi", "_cffi_backend", "decimal", "logging", "mpmath"}
_WITH_THREADS = {"jax", "tensorflow", "torch"}


def has_hidden_state(surveys: list[Survey]) -> bool:
    modules = (module for survey in surveys for module in survey.modules)
    uses_own_extension = any(str(file_of(module)).endswith(".so") for module in modules)
    uses_library = any(survey.libraries & _WITH_HIDDEN_STATE for survey in surveys)
    return uses_own_extension or uses_library or _has_views(surveys)


def _has_views(surveys: list[Survey]) -> bool:
    """Whether two of the arrays share memory, which their copies would not."""
    arrays = [x for survey in surveys for x in survey.holders if isinstance(x, np.ndarray)]
    return len(set(map(id, arrays))) > len({id(x if x.base is None else x.base) for x in arrays})


def survives_a_fork() -> bool:
    """With OpenMP held to one thread, that is."""
    if sys.platform != "linux" or _WITH_THREADS & sys.modules.keys():
        return False
    try:
        return "numba" not in sys.modules or not sys.modules["numba"].threading_layer()
    except ValueError:  # it has started none
        return True


def loses_nothing_in_a_fork() -> bool:
    from threadpoolctl import ThreadpoolController

    return (
        multiprocessing.get_start_method(allow_none=True) in (None, "fork")
        and threading.active_count() == 1
        and not ThreadpoolController().select(user_api="openmp").lib_controllers
    )


def let_pools_fork() -> None:
    """No other process has what was passed in memory, and from Python 3.14 pools do not fork."""
    if sys.platform == "linux" and multiprocessing.get_start_method(allow_none=True) is None:
        forks = multiprocessing.get_start_method() == "fork"  # asking fixes the choice
        multiprocessing.set_start_method(None if forks else "fork", force=True)
