"""Find the code of a stored run again: in the user's files or, if told to, among the results."""

import contextlib
import pickle
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from rde_mpi.errors import InputError
from rde_mpi.parallel import Worker, employing
from rde_mpi.store import Run, read_source
from rde_mpi.usercode import SUFFIXES, look_first_in, unpack_sources

_IF_TRUSTED = "add --stored-source to run the copy stored with the results, if you trust them"


class CodeFinder(contextlib.ExitStack):
    """For the runs of one version of the code, which it loads in a worker of its own."""

    def __init__(self, uses_stored_source: bool) -> None:
        super().__init__()
        self._uses_stored_source = uses_stored_source
        self.worker = Worker()
        self._folder = Path(self.enter_context(tempfile.TemporaryDirectory(prefix="rde-mpi-")))
        self.enter_context(employing(self.worker))
        self._answers: dict[bytes, Any] = {}
        self._unpacked: dict[str, str] = {}

    def ask(self, function: Callable[..., Any], *arguments: Any) -> Any:
        question = pickle.dumps((function, arguments))
        if question not in self._answers:
            self._answers[question] = self.worker.ask(function, *arguments)
        return self._answers[question]

    def locate(self, run: Run, reference: str, fingerprint: str) -> str:
        if not reference:
            raise InputError(
                f"{run.title} used a function that was passed in Python, not a file; "
                "repeat that call with another `out` and populations='all'"
            )
        if self._uses_stored_source and fingerprint:
            return self._unpack(run, fingerprint)
        place, _, name = reference.rpartition(":")
        # In a project that has moved, the end of the path leads there from the current folder.
        is_file = place.endswith(SUFFIXES)
        parts = Path(place if is_file else place.replace(".", "/") + ".py").parts
        ends = (Path(*parts[i:]) for i in range(len(parts) if is_file else 1))
        found = next(filter(Path.is_file, ends), None)
        if found is None and is_file and fingerprint:
            raise InputError(f"{place} is gone; replay from its new folder, or {_IF_TRUSTED}")
        if found is not None and _came_with(run, found):
            raise InputError(
                f"{found} lies among the results, so it may not be yours; "
                + (_IF_TRUSTED if fingerprint else "if it is, replay from that folder")
            )
        return f"{found}:{name}" if found and is_file else reference

    def edited(self, run: Run) -> InputError:
        if self._uses_stored_source:
            return InputError(f"the source found for {run.title} is not what it ran; use your own")
        has_copy = run.fingerprint or run.problem_fingerprint
        return InputError(
            f"the source of {run.title} was edited since it was run; "
            f"restore it{f', or {_IF_TRUSTED}' if has_copy else ''}"
        )

    def _unpack(self, run: Run, fingerprint: str) -> str:
        if fingerprint not in self._unpacked:
            archive = read_source(run, fingerprint)
            if archive is None:
                raise InputError(f"no source is stored with {run.path}; leave out --stored-source")
            reference, folders = unpack_sources(archive, self._folder / str(len(self._unpacked)))
            self.ask(look_first_in, folders)
            self._unpacked[fingerprint] = reference
        return self._unpacked[fingerprint]


def _came_with(run: Run, file: Path) -> bool:
    """Whether the file is in a result folder, other than one that the user works in."""
    if run.group != "/" or len(run.path.parents) < 3:
        return False
    results = run.path.parents[2].resolve()
    return file.resolve().is_relative_to(results) and not Path.cwd().is_relative_to(results)
