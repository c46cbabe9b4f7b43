"""The data that users' code reads: record its content with each run, and notice a change."""

import hashlib
import os
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from rde_mpi.errors import InputError, JobFailed
from rde_mpi.store import Outputs
from rde_mpi.usercode import Files, Stamp, Use, UserCode, absolute, stamp_of

Inputs = dict[str, dict[str, Any]]  # as a run stores them
Key = tuple[str, str]

_LARGE_BYTES = 1 << 20
_SCRIPTS = {".sh", ".bash", ".py", ".m", ".jl", ".R", ".pl"}


class Data:
    """What a job knows of those files. The planner fills it in, and each worker gets a copy."""

    def __init__(self, out: Path) -> None:
        self.outputs = Outputs(out)
        self.outputs.refresh()
        self.notes: list[str] = []
        self._home = Path.cwd()
        self._expected: dict[Path, str] = {}  # the digests that stored runs depend on
        self._digests: dict[tuple[Path, Stamp], str] = {}
        self._listed: dict[Key, dict[Path, Use]] = {}
        self._recorded: dict[Key, Inputs] = {}
        self._checked: set[Key] = set()
        self._unchanged: set[tuple] = set()

    def list_for(self, code: UserCode, given: Sequence[str | os.PathLike[str]]) -> None:
        """Count files, and all in folders, as the code's data."""
        for each in map(Path, given):
            if not each.exists():
                raise InputError(f"--inputs {each} does not exist; check the path")
            paths = sorted(each.rglob("[!.]*")) if each.is_dir() else [each]
            use = Use(is_relative=not each.is_absolute())
            own = self._listed.setdefault(_key(code), {})
            own.update((absolute(path), use) for path in paths if path.is_file())

    def change_since(self, stored: Inputs | None, code: UserCode) -> str | None:
        """Say how the code's data differs from a stored run's, as in `mesh.h5 changed`."""
        # Most runs of a series read the same.
        question = _key(code), *((name, was["sha256"]) for name, was in (stored or {}).items())
        if stored is None or question in self._unchanged:
            return None
        for name, was in stored.items():
            path = self._place_of(name, was, code)
            if path in self.outputs or path in code.imported.written:
                continue
            if was["stamp"][0] > _LARGE_BYTES:
                self._digests.setdefault((path, tuple(was["stamp"])), was["sha256"])
            now = self._digest(path)
            if was["at_import"]:
                if was["sha256"] not in self._imported(code).values():
                    return (
                        f"it stopped reading {name}" if now == was["sha256"] else f"{name} changed"
                    )
            elif now is None:
                self.notes.append(f"warning: stored runs of {code.name} read {name}, which is gone")
            elif now != was["sha256"]:
                return f"{name} changed"
            # In a copy of the project, the code may still read the original.
            self._expected.setdefault(Path(was["path"]), was["sha256"])
            self._expected[path] = was["sha256"]
        known = {was["sha256"] for was in stored.values()}
        for path, digest in self._imported(code).items():
            if digest not in known:
                return f"it began to read {os.path.relpath(path)}"
        self._unchanged.add(question)
        return None

    def settle(self, code: UserCode) -> None:
        """Fix what is known before any run."""
        listed = self._listed.get(_key(code), {})
        certain = {path: code.imported.used[path] for path in self._imported(code)} | listed
        for path, use in certain.items():
            if digest := self._digest(path):
                self._expected[path] = digest
                self._record(code, path, use, at_import=path not in listed)
        used = [path for path in certain | self._unseen(code) if not self._is_output(code, path)]
        for path in used:
            self._digest(path)  # once here, rather than in every worker
        if names := ", ".join(map(os.path.relpath, used)):
            self.notes.append(
                f"note: a change of {names:.300} will count as an edit of {code.name}"
            )

    def check_imports(self, code: UserCode) -> None:
        """In a worker that has loaded the code; only the first call looks."""
        if _key(code) in self._checked:
            return
        self._checked.add(_key(code))
        self.outputs.refresh()
        for path in self._imported(code):
            if path in self._expected and self._digest(path) != self._expected[path]:
                raise _changed_meanwhile(path)

    def stamps_before_run(self, code: UserCode) -> dict[Path, Stamp | None]:
        return {path: stamp_of(path) for path in self._unseen(code)}

    def after_run(
        self, code: UserCode, seen: Files, before: dict[Path, Stamp | None], started: int
    ) -> tuple[Inputs, list[str]]:
        """Return all that the code has used in this worker, and notes. Raises if any changed."""
        if seen.used or before:
            self.outputs.refresh()
        self.outputs.add(filter(stamp_of, seen.written))
        notes = []
        for path, use in (self._unseen(code) | seen.used).items():
            if not (now := stamp_of(path)) or self._is_output(code, path):
                continue
            if path in before:
                is_steady = before[path] == now
            else:
                is_steady = use.stamp in (None, now) and now[2] < started
            if is_steady and (digest := self._digest(path)):
                self._expected.setdefault(path, digest)
            if path in self._expected and self._expected[path] == self._digest(path):
                self._record(code, path, use)
            elif self._may_be_own_work(code, seen, path, use, started):
                self.outputs.add([path])
                if path in before or path in self._expected:
                    notes.append(
                        f"note: {os.path.relpath(path)} changed during a run, so it is taken for "
                        f"output of {code.name} and not checked; if it is data, list it in --inputs"
                    )
            else:
                raise _changed_meanwhile(path)
        recorded = self._recorded.get(_key(code), {}).items()
        return {k: v for k, v in recorded if not self._is_output(code, Path(v["path"]))}, notes

    def _may_be_own_work(
        self, code: UserCode, seen: Files, path: Path, use: Use, started: int
    ) -> bool:
        if path in self._listed.get(_key(code), ()):
            return False
        was_read_unchanged = use.stamp is not None and use.stamp[2] < started
        if path in seen.updated or not (path in self._expected or was_read_unchanged):
            return True
        is_program = path.suffix in _SCRIPTS or os.access(path, os.X_OK)
        return (seen.may_write_unseen or code.named.may_write_unseen) and not is_program

    def _is_output(self, code: UserCode, path: Path) -> bool:
        return path in self.outputs and path not in self._listed.get(_key(code), ())

    def _unseen(self, code: UserCode) -> dict[Path, Use]:
        """What any run may read. What was read at import is in memory, whatever the file holds."""
        at_import = code.imported.used.keys() | code.imported.written
        named = {path: use for path, use in code.named.used.items() if path not in at_import}
        return named | self._listed.get(_key(code), {})

    def _imported(self, code: UserCode) -> dict[Path, str]:
        files = code.imported
        paths = (path for path in files.used if path not in files.written)
        digests = {path: self._digest(path) for path in paths if path not in self.outputs}
        return {path: digest for path, digest in digests.items() if digest}

    def _record(self, code: UserCode, path: Path, use: Use, *, at_import: bool = False) -> None:
        name = os.path.relpath(path, self._home if use.is_relative else code.home)
        self._recorded.setdefault(_key(code), {}).setdefault(
            name,
            {
                "sha256": self._expected[path],
                "path": str(path),
                "stamp": stamp_of(path),
                "moves_with": "job" if use.is_relative else "code",
                "at_import": at_import,
            },
        )

    def _place_of(self, name: str, was: dict[str, Any], code: UserCode) -> Path:
        moved = absolute((self._home if was["moves_with"] == "job" else code.home) / name)
        return moved if stamp_of(moved) else Path(was["path"])

    def _digest(self, path: Path) -> str | None:
        if (stamp := stamp_of(path)) is None:
            return None
        if (path, stamp) not in self._digests:
            digest = hashlib.sha256()
            try:
                with path.open("rb") as file:
                    while block := file.read(_LARGE_BYTES):
                        digest.update(block)
            except OSError:
                return None
            self._digests[path, stamp] = digest.hexdigest()[:32]
        return self._digests[path, stamp]


class RunWatch:
    """Follows the files of one run. Without `data` it does nothing."""

    def __init__(self, data: Data | None) -> None:
        self._data, self._started = data, time.time_ns()
        self._watched: list[tuple[str, UserCode, Files, dict[Path, Stamp | None]]] = []

    def over(
        self, field: str, codes: list[UserCode], function: Callable[..., Any]
    ) -> Callable[..., Any]:
        """Return `function`, whose files are to be stored in that field of the run's record."""
        if data := self._data:
            for code in codes:
                function, seen = code.watched(function, lambda path: data.outputs.add([path]))
                self._watched.append((field, code, seen, data.stamps_before_run(code)))
        return function

    def finish(self) -> tuple[dict[str, Inputs], list[str]]:
        fields, notes = {}, []
        for field, code, seen, before in self._watched:
            assert self._data is not None
            fields[field], own = self._data.after_run(code, seen, before, self._started)
            notes += own
        return fields, notes


def _key(code: UserCode) -> Key:
    return code.name, code.fingerprint


def _changed_meanwhile(path: Path) -> JobFailed:
    return JobFailed(
        f"{path} is no longer what earlier runs read, so this one is not stored; restore it"
    )
