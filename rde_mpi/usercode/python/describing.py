"""Describe a Python callable: its fingerprint, parameters and source."""

import contextlib
import inspect
import json
import textwrap
import time
from collections.abc import Callable, Collection, Iterable
from pathlib import Path
from typing import Any

from rde_mpi.usercode.archive import pack_sources
from rde_mpi.usercode.files import Files, files_named, stamp_of
from rde_mpi.usercode.hashing import digest_of
from rde_mpi.usercode.programs import clock_remarks
from rde_mpi.usercode.python import importing
from rde_mpi.usercode.python.clocks import line_of_clock_seed
from rde_mpi.usercode.python.locality import is_installed
from rde_mpi.usercode.python.mentions import mentions_in, versions_of
from rde_mpi.usercode.python.objects import name_of
from rde_mpi.usercode.python.parcel import Passed, delivered
from rde_mpi.usercode.python.program import FileCode, PassedCode
from rde_mpi.usercode.python.requirements import import_remarks, missing_modules
from rde_mpi.usercode.python.sources import Source, local_sources
from rde_mpi.usercode.python.survey import Survey
from rde_mpi.usercode.release_0_1 import source_hash_of


def examine_file(reference: str) -> FileCode:
    """Import `place:name`, in a worker, and describe it."""
    place, _, name = reference.rpartition(":")
    imported, function = importing.import_place(place), importing.function_at(reference)
    main, helpers = imported.main, imported.helpers
    survey = Survey(function, name)
    sources = [main, *helpers]
    missing, doubtful = missing_modules(function)
    remarks = _clock_remarks(sources)
    dependencies = _dependencies(survey, sources, [name])
    at_import = _without(imported.files, sources)
    while_importing = range(importing.watch_imports(), time.time_ns())
    for path in at_import.used | dependencies["named"].used:
        if (stamp := stamp_of(path)) and stamp[2] in while_importing:
            at_import.written.add(path)  # by a library or a program, unseen
    return FileCode(
        name=name,
        reference=reference,
        source_hash=digest_of(main.content),
        fingerprint=digest_of(main.digest(), *_digests_by_name(helpers)),
        **_parameters(function),
        archive=_archive(sources, reference),
        remarks=(*remarks, *import_remarks(name, doubtful)),
        missing=tuple(missing),
        digests={source.path: source.digest() for source in sources},
        variables=survey.variables,
        imported=at_import,
        **dependencies,
    )


def examine_passed(passed: Passed) -> PassedCode:
    """Describe a callable of this process. Its modules are imported already."""
    function, survey = passed.function, passed.survey
    name = name_of(function)
    sources = local_sources({*survey.imports, *(module.__name__ for module in survey.modules)})
    remarks = _clock_remarks(sources.values())
    if survey.opaque:
        parts = ", ".join(
            f"{where} ({type(item).__name__})" for where, item in survey.opaque.items()
        )
        remarks.append(
            f"note: the fingerprint of {name} cannot cover {parts:.300}, nor is that reset between "
            "runs; if results depend on it and it changes, start its runs afresh"
        )
    missing, doubtful = missing_modules(function)
    project = delivered().project
    spelled_out = Survey(function, name) if survey.has_project_paths else survey
    return PassedCode(
        name=name,
        reference="",
        source_hash=source_hash_of(function),
        fingerprint=digest_of(survey.digest, *_digests_by_name(sources.values())),
        **_parameters(function),
        archive=_archive(sources.values(), "", _definitions(survey)),
        remarks=(*remarks, *import_remarks(name, doubtful)),
        missing=tuple(missing),
        digests={path: source.digest() for path, source in sources.items()},
        variables={},
        globals_used=tuple(survey.data_variables),
        passed=passed,
        project_folder=project.folder,
        former_fingerprints=(digest_of(spelled_out.digest, *_digests_by_name(sources.values())),),
        **_dependencies(survey, sources.values(), survey.names, project.folder),
    )


def _dependencies(
    survey: Survey, sources: Collection[Source], names: Iterable[str], *homes: Path
) -> dict[str, Any]:
    texts, words, imports = mentions_in(sources, names)
    folders = [*homes, *(source.path.parent for source in sources)]
    named = files_named(texts | survey.texts, words | survey.names, folders, ())
    return {
        "named": _without(named, sources),
        "packages": versions_of(imports | survey.imports | survey.libraries),
    }


def _without(files: Files, sources: Collection[Source]) -> Files:
    covered = {source.path for source in sources}
    used = {p: use for p, use in files.used.items() if p not in covered and not is_installed(p)}
    return Files(used, set(files.written), files.updated, files.may_write_unseen)


def _clock_remarks(sources: Iterable[Source]) -> list[str]:
    lines = {source.path: line_of_clock_seed(tree) for source in sources if (tree := source.tree())}
    return clock_remarks(lines, "draw from the run's rng")


def _digests_by_name(sources: Iterable[Source]) -> list[str]:
    return sorted(f"{source.name} {source.digest()}" for source in sources)


def _parameters(function: Callable[..., Any]) -> dict[str, Any]:
    signature = _plain_signature(function)
    parameters = list(signature.parameters.values())
    defaults = {
        each.name: ... if each.default is each.empty else each.default
        for i, each in enumerate(parameters)
        if each.kind is each.KEYWORD_ONLY or (i >= 2 and each.kind is each.POSITIONAL_OR_KEYWORD)
    }
    takes_any = any(each.kind is each.VAR_KEYWORD for each in parameters)
    return {"signature": signature, "defaults": defaults, "takes_any": takes_any}


def _plain_signature(function: Callable[..., Any]) -> inspect.Signature:
    """Return one that can be unpickled without importing the user's code."""

    def plain(default: Any) -> Any:
        if default is None or default is inspect.Parameter.empty:
            return default
        kind = next((kind for kind in (bool, int, float, str) if isinstance(default, kind)), None)
        return json.loads(json.dumps(default)) if kind else ...

    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:  # a compiled function may not say
        return inspect.signature(lambda *arguments, **keywords: None)
    return inspect.Signature(
        [p.replace(default=plain(p.default), annotation=p.empty) for p in parameters]
    )


def _archive(sources: Iterable[Source], reference: str, passed: str = "") -> bytes:
    sources = [source for source in sources if source.path.is_absolute()]
    files = {source.path: source.content for source in sources}
    extra = {"passed-in-python.py": passed} if passed else {}
    return pack_sources(files, reference, [source.root for source in sources], extra)


def _definitions(survey: Survey) -> str:
    texts = []
    for definition in survey.definitions:
        with contextlib.suppress(OSError, TypeError, SyntaxError):  # typed at a prompt
            texts.append(textwrap.dedent(inspect.getsource(definition)))
    return "\n\n".join(dict.fromkeys(texts))
