"""Pool records into samples, so that no run counts twice and unlike runs are never mixed."""

import operator
from collections.abc import Sequence
from dataclasses import replace

from analysis.load.problems import Problem, ProblemOf
from analysis.load.samples import Sample
from rde_mpi.console import printable
from rde_mpi.errors import InputError
from rde_mpi.store import (
    Aggregate,
    Run,
    Series,
    code_version,
    differences,
    is_same_problem,
    problem_version,
)


def check_alike(records: Sequence[Series]) -> list[str]:
    """Refuse a label or a problem that stands for two things; note pooled seeds."""
    algorithms: dict[tuple[str, str, int], Series] = {}
    problems: dict[tuple[str, int, int], Series] = {}
    firsts: dict[tuple[object, ...], Series] = {}
    notes = []
    _refuse_changed_inputs(records)
    for record in records:
        first = algorithms.setdefault(key := (record.algorithm, record.suite, record.dim), record)
        if record.fingerprint and not first.fingerprint:
            algorithms[key] = record  # it tells more versions apart
        if unlike := _unlike_algorithms(first, record):
            raise InputError(
                f"the label {record.algorithm!r} stands for unlike runs: {'; '.join(unlike)}; "
                "analyse them apart, or store one set under another label"
            )
        problem = record.suite, record.function, record.dim
        if record.problem_hash and not is_same_problem(
            problems.setdefault(problem, record), record
        ):
            raise InputError(
                f"the runs on {record.suite!r} come from unlike versions of that problem's file; "
                "analyse them apart"
            )
        if record.problem_hash and record.maximize != problems[problem].maximize:
            raise InputError(
                f"some runs maximised {record.suite!r} and some minimised it; analyse them apart"
            )
        if firsts.setdefault((record.key, record.max_evals), record).seed != record.seed:
            notes.append(f"{record.algorithm} pools the runs of several seeds")
    if any(record.suite != record.first_suite_name for record in records):
        notes.append(
            "what release 0.1.0 stored as cec2020 is shown as cec2020-2019, the form it ran"
        )
    if {"cec2020", "cec2020-2019"} <= {suite for _, suite, _ in algorithms}:
        notes.append(
            "cec2020 and cec2020-2019 are two releases of a suite, which differ in F4 and F6; "
            "runs on one are never pooled or compared with runs on the other"
        )
    return list(dict.fromkeys(notes))


def _refuse_changed_inputs(records: Sequence[Series]) -> None:
    digests: dict[tuple[object, ...], str] = {}
    for record in records:
        label = f"the runs of {record.algorithm!r}", record.suite, record.dim
        problem = f"the runs on {record.suite!r}", record.function, record.dim
        if recipe := getattr(record, "provenance", {}).get("problem_source"):
            optimum = repr(recipe["optimum"])
            if digests.setdefault(problem, optimum) != optimum:
                raise InputError(
                    f"{problem[0]} have unlike optima; analyse them apart or, if a job was adding "
                    "one, repeat it with --keep"
                )
        for readers, version_of in ((label, code_version), (problem, problem_version)):
            for name, digest in version_of(record).inputs:
                if digests.setdefault((*readers, name), digest) != digest:
                    raise InputError(
                        f"{readers[0]} read unlike versions of {printable(name)}; "
                        "analyse them apart"
                    )


def _unlike_algorithms(first: Series, other: Series) -> list[str]:
    if (first.seed is None) != (other.seed is None):
        return ["some are imported and some were run here"]
    identity = operator.attrgetter("algorithm_name", "params", "source_hash", "fingerprint")
    if identity(first) == identity(other):
        return []
    if first.revision != other.revision:  # one of which may have parameters that the other lacks
        first, other = (
            replace(one, params={k: v for k, v in one.params.items() if k in peer.params})
            for one, peer in ((first, other), (other, first))
        )
    return [
        difference.replace("(stored ", "(", 1).replace(", now ", " and ", 1)
        for difference in differences(first, other)
        if difference.startswith(("algorithm_name", "parameter", "source_hash"))
    ]


def group(
    records: Sequence[Run | Aggregate], notes: list[str], problem_of: ProblemOf
) -> dict[tuple[str, Problem], Sample]:
    samples: dict[tuple[str, Problem], Sample] = {}
    seen: dict[tuple[object, ...], Run | Aggregate] = {}
    for record in records:
        index = record.index if isinstance(record, Run) else None
        key = (record.algorithm, problem_of(record), record.seed, index)
        twin = seen.setdefault(key, record)
        if twin is not record and _result(twin) != _result(record):
            what = "the imported mean" if index is None else f"run {index}"
            raise InputError(
                f"{what} of {printable(record.title)} is found twice with unlike results; "
                "analyse the paths apart, or store one set under another label"
            )
        if isinstance(record, Run) and record.has_populations:
            seen[key] = record  # a packed copy may lack them
    for record in seen.values():
        problem = problem_of(record)
        sample = samples.setdefault((record.algorithm, problem), Sample(record.algorithm, problem))
        if isinstance(record, Run):
            # Imported values do not say which way is better.
            is_turned = record.maximize != problem.maximize
            sample.runs.append(replace(record, maximize=True) if is_turned else record)
        else:
            sample.aggregate = record
    for sample in samples.values():
        sample.runs.sort(key=lambda run: (run.seed or 0, run.index))
        if sample.runs and sample.aggregate:
            sample.aggregate = None
            note = f"{sample.algorithm} has both runs and an imported mean; the runs are used"
            if note not in notes:
                notes.append(note)
    return samples


def _result(record: Run | Aggregate) -> str:
    # As text, so that NaN equals itself.
    return repr(
        (record.value, record.error) if isinstance(record, Run) else (record.mean, record.sd)
    )
