"""Use this machine's cores for reading and drawing."""

import contextlib
import gc
import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from rde_mpi.errors import CommandFailed
from rde_mpi.parallel import usable_cores, watch_parent

Item = TypeVar("Item")
Result = TypeVar("Result")
_MAX_WORKERS = 4  # a login node has many cores, and many users
_inherited: tuple[Callable[[Any], Any], Sequence[Any]]  # set in workers only


@contextlib.contextmanager
def _rare_collections() -> Iterator[None]:
    """Imports, records and figures are many small objects, which the collector keeps revisiting."""
    usual = gc.get_threshold()
    gc.set_threshold(500_000)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


@_rare_collections()
def spread(
    work: Callable[[Item], Result], items: Sequence[Item], *, worthwhile: bool
) -> list[Result]:
    """Return `work(item)` for each item. Workers are forked, so only the results are pickled."""
    n_workers = min(usable_cores(), len(items), _MAX_WORKERS)
    # Forking is unsafe on macOS, and spawning would rerun the user's script.
    can_fork = sys.platform == "linux" and not multiprocessing.current_process().daemon
    if not (worthwhile and can_fork and n_workers > 1):
        return list(map(work, items))
    context = multiprocessing.get_context("fork")
    pool = ProcessPoolExecutor(n_workers, context, _inherit, (work, items, os.getpid()))
    try:
        return list(pool.map(_do, range(len(items))))
    except BrokenExecutor as error:
        raise CommandFailed("a worker was killed; if memory ran out, ask for more") from error
    finally:
        pool.shutdown(cancel_futures=True)


def _inherit(work: Callable[[Any], Any], items: Sequence[Any], parent: int) -> None:
    global _inherited
    _inherited = work, items
    gc.freeze()  # or a collection would copy all that was inherited
    threadpool_limits(1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C
    watch_parent(parent, lambda: os._exit(1))


def _do(index: int) -> Any:
    work, items = _inherited
    return work(items[index])
