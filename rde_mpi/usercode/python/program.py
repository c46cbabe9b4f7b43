"""A Python callable in a worker: loaded once, put back before each run, and reviewed after it."""

import atexit
import inspect
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from rde_mpi.errors import InputError
from rde_mpi.usercode.archive import members_of
from rde_mpi.usercode.code import UserCode, edited_meanwhile
from rde_mpi.usercode.files import Files, Overwriting
from rde_mpi.usercode.python import importing
from rde_mpi.usercode.python.parcel import Passed
from rde_mpi.usercode.python.pristine import Pristine
from rde_mpi.usercode.python.reading import Reading
from rde_mpi.usercode.python.sources import Source
from rde_mpi.usercode.python.survey import Survey


@dataclass
class _Loaded:
    function: Callable[..., Any]
    survey: Survey
    pristine: Pristine | None
    has_run: bool = False
    warnings: list[str] = field(default_factory=list)


_loaded: dict[object, _Loaded] = {}  # in a worker


@dataclass(frozen=True, kw_only=True)
class PythonCode(UserCode):
    signature: inspect.Signature  # with plain defaults
    digests: dict[Path, str]  # of the local modules in its fingerprint
    variables: dict[str, str]  # digests of the global variables that it uses, as examined

    @abstractmethod
    def find(self) -> Callable[..., Any]:
        """Return the callable itself, importing it if need be."""

    def fit(self, given: dict[str, Any], dim: int, max_evals: int) -> tuple[dict[str, Any], str]:
        try:
            self.signature.bind("problem", "rng", **given)
        except TypeError as error:
            call = ", ".join(["problem", "rng", *(f"{key}=..." for key in given)])
            shown = str(self.signature).replace("=Ellipsis", "=...")
            raise InputError(
                f"{self.name}{shown} cannot be called as {self.name}({call}): {error}; "
                "name a function of those arguments that runs your algorithm"
            ) from None
        for key, value in given.items():
            is_typed = isinstance(self.defaults.get(key), str)
            if not is_typed and isinstance(value, str) and value.lower() in ("no", "off", "none"):
                return {}, (
                    f"warning: {key} gets the text {value!r}, which Python takes as true; "
                    f"write {key}=false, or give it a default of the type that you mean"
                )
        return {}, ""

    def prepare(self) -> None:
        if self._key in _loaded:
            return
        function = self.find()
        self._check_unedited()
        survey = self._survey()
        loaded = _loaded[self._key] = _Loaded(function, survey, None)
        try:
            loaded.pristine = Pristine(function, survey)
        except Exception as error:
            loaded.warnings.append(
                f"warning: {self.name} cannot be copied ({error}), so each run starts from what "
                "the last one left in it; build its state inside the call"
            )
        if unlike := _changed(self.variables, survey):
            loaded.warnings.append(
                f"warning: each import gives {unlike} another value, so the workers of {self.name} "
                "differ; if results depend on that, give it a fixed seed or value"
            )

    def for_new_run(self) -> Callable[..., Any]:
        self.prepare()
        loaded = _loaded[self._key]
        return loaded.pristine.restored() if loaded.pristine else loaded.function

    def watched(
        self, function: Callable[..., Any], on_overwrite: Overwriting
    ) -> tuple[Callable[..., Any], Files]:
        reading = Reading(on_overwrite, self.digests)
        return reading.around(function), reading

    def watch_exit(self, on_write: Overwriting) -> None:
        atexit.register(Reading(on_write).listen_to_the_end)  # the last is the first to run

    def generators(self) -> list[Any]:
        return _loaded[self._key].survey.global_generators

    def review(self) -> list[str]:
        self._check_unedited()
        loaded = _loaded[self._key]
        warnings, loaded.warnings = loaded.warnings, []
        if not loaded.has_run:
            loaded.has_run = True
            warnings += self._changed_globals(loaded)
        return warnings

    def _changed_globals(self, loaded: _Loaded) -> list[str]:
        survey = loaded.survey
        inherited = {k: v for k, v in survey.variables.items() if k not in survey.restored}
        changed = inherited and _changed(
            inherited, Survey(loaded.function, self.name, survey.project)
        )
        note = (
            f"note: a run of {self.name} changed the global {changed}, which the next run "
            "inherits; if results depend on that, set it inside the call"
        )
        return [note] if changed else []

    def _survey(self) -> Survey:
        return Survey(self.find(), self.name)

    @property
    def _key(self) -> object:
        return self.reference

    def _check_unedited(self) -> None:
        for path in self.digests.keys() & importing.executed.keys():
            if importing.executed[path].digest() != self.digests[path]:
                raise edited_meanwhile(path)


@dataclass(frozen=True, kw_only=True)
class FileCode(PythonCode):
    @property
    def home(self) -> Path:
        return next(iter(self.digests)).parent

    def is_in(self, archive: bytes | None) -> bool:
        # Release 0.2.0 counted some modules twice, and some installed ones as the user's.
        members = members_of(archive).items() if archive else ()
        stored = {(path.name, Source("", path, content).digest()) for path, content in members}
        return stored >= {(path.name, digest) for path, digest in self.digests.items()}

    def find(self) -> Callable[..., Any]:
        return importing.function_at(self.reference)

    @property
    def folder(self) -> Path | None:
        return importing.import_place(self.reference.rpartition(":")[0]).folder


@dataclass(frozen=True, kw_only=True)
class PassedCode(PythonCode):
    passed: Passed
    project_folder: Path

    @property
    def home(self) -> Path:
        return self.project_folder

    def find(self) -> Callable[..., Any]:
        return self.passed.function

    def _survey(self) -> Survey:
        return self.passed.survey

    @property
    def _key(self) -> object:
        return self.passed


def _changed(before: dict[str, str], survey: Survey) -> str:
    return ", ".join(name for name in before if survey.variables.get(name) != before[name])
