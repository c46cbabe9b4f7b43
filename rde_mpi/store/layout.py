"""Where files go in a result folder, and how they get there whole."""

import contextlib
import functools
import hashlib
import os
import re
import secrets
import socket
from collections.abc import Iterator
from pathlib import Path

from rde_mpi.store.records import Series

PLAN_NAME = "plan.json"
AGGREGATE_NAME = "aggregate.h5"
RUN_NAME = re.compile(r"run-([0-9]+)\.h5")
_PARTIAL_NAME = re.compile(r"\.(?P<final>.+)@(?P<place>.+)@(?P<pid>[0-9]+)@\w+\.(partial|journal)")


def safe_name(text: str) -> str:
    """Return a file name for `text` that no other text gets, even where case is ignored."""
    if re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,63}", text):
        return text
    readable = re.sub(r"[^A-Za-z0-9_-]+", "_", text).strip("_-")[:48] or "name"
    digest = hashlib.sha256(text.encode(errors="surrogatepass")).hexdigest()
    return f"{readable}.{digest[:8]}"


def algorithm_folder(root: Path, label: str) -> Path:
    return root / safe_name(label)


def series_folder(root: Path, series: Series) -> Path:
    instance = f"-i{series.instance}" if series.instance != 1 else ""
    name = f"{safe_name(series.first_suite_name)}-d{series.dim}-f{series.function:02}{instance}"
    return algorithm_folder(root, series.algorithm) / name


def run_path(root: Path, series: Series, index: int) -> Path:
    return series_folder(root, series) / f"run-{index:03}.h5"


def partial_path(final: Path, suffix: str = ".partial") -> Path:
    """Return a hidden name beside `final` that no other process, on any host, will use."""
    owner = f"{_place()}@{os.getpid()}@{secrets.token_hex(4)}"
    return final.with_name(f".{final.name}@{owner}{suffix}")


@contextlib.contextmanager
def publishing(final: Path, *, durable: bool = False) -> Iterator[Path]:
    """Yield a temporary path, and rename it to `final` if the block ends normally.

    With `durable`, the content is on the disk before it gets its name.
    """
    partial = partial_path(final)
    try:
        yield partial
        if durable:
            flush_to_disk(partial)
        partial.replace(final)
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()


def flush_to_disk(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def remove_abandoned(folder: Path) -> None:
    """Delete the partial files of dead local processes, and all those of runs finished since."""
    for path in partial_files(folder):
        name = _PARTIAL_NAME.fullmatch(path.name)
        if not name:
            continue
        with contextlib.suppress(OSError):  # as when another job has just removed it
            superseded = RUN_NAME.fullmatch(name["final"]) and (folder / name["final"]).exists()
            if superseded or (path.suffix == ".partial" and is_abandoned(path)):
                path.unlink(missing_ok=True)


def is_abandoned(partial: Path) -> bool:
    """Whether its process is known to be gone."""
    name = _PARTIAL_NAME.fullmatch(partial.name)
    return name is not None and name["place"] == _place() and not _is_alive(int(name["pid"]))


def partial_files(folder: Path) -> list[Path]:
    """Return the unfinished files and the journals."""
    try:
        return [path for path in folder.glob(".*@*") if path.suffix in (".partial", ".journal")]
    except OSError:
        return []


def set_aside(path: Path) -> Path:
    """Rename a damaged file so that no reader takes it for a run; nothing is deleted."""
    aside = path.with_name(f"{path.name}.{secrets.token_hex(3)}.damaged")
    # Another job may have come first.
    with contextlib.suppress(FileNotFoundError):
        path.rename(aside)
    return aside


@functools.cache
def _place() -> str:
    """Name the processes whose numbers mean the same as here. Containers may share a host name."""
    try:
        namespace = Path("/proc/self/ns/pid").stat().st_ino
        boot = Path("/proc/sys/kernel/random/boot_id").read_text()
    except OSError:
        return socket.gethostname()
    return f"{socket.gethostname()}-{namespace:x}-{boot[:8]}"


def _is_alive(pid: int) -> bool:
    try:
        os.kill(pid, 0)
    except (ProcessLookupError, OverflowError):
        return False
    except PermissionError:
        pass
    return True
