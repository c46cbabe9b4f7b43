"""The files that the CEC competitions ask for: checkpoints × runs, one for each function."""

import io
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from analysis.exchange.exporting.matrices import Remarks, submission_matrix
from analysis.exchange.exporting.output import File, file_names
from analysis.exchange.manifest import MANIFEST_NAME, digest, read_manifest
from analysis.exchange.rules import RULES, Rules, competition_of
from analysis.load.samples import Sample
from rde_mpi.console import format_numbers, printable, say
from rde_mpi.errors import InputError
from rde_mpi.problems import paper_number
from rde_mpi.store import Floats

OFFICIAL = "official"  # each suite in the format of its own competition
_MAT_TITLE = b"MATLAB 5.0 MAT-file, written by rde-mpi".ljust(116)


def submission_files(samples: list[Sample], out: Path, format: str) -> Iterator[File]:
    by_suite: dict[str, list[Sample]] = {}
    for sample in _eligible(samples, format):
        by_suite.setdefault(sample.problem.suite, []).append(sample)
    for suite, own in by_suite.items():
        competition = _competition(own[0], format)
        assert competition
        yield from _entry(own, out / suite if len(by_suite) > 1 else out, competition)


def _entry(samples: list[Sample], out: Path, competition: str) -> Iterator[File]:
    rules = RULES[competition]
    names = file_names(sample.algorithm for sample in samples)
    # These names have no place for the dimension.
    by_dim = "{dim}" not in rules.file_name and len({s.problem.dim for s in samples}) > 1
    manifests: dict[Path, dict[str, Any]] = {}
    remarks: Remarks = {}
    for sample in samples:
        problem = sample.problem
        folder = out / f"D{problem.dim}" if by_dim else out
        name = rules.file_name.format(
            name=names[sample.algorithm], number=_number(sample, rules), dim=problem.dim
        )
        errors = submission_matrix(sample, competition, remarks)
        content = _as_matlab(errors) if name.endswith(".mat") else _as_text(errors, rules)
        if folder not in manifests:
            manifests[folder] = read_manifest(folder)
        _refuse_other_suite(folder / name, manifests[folder].get(name), problem.suite)
        manifests[folder][name] = {
            "algorithm": sample.algorithm,
            "suite": problem.suite,
            "function": problem.function,
            "dim": problem.dim,
            "max_evals": problem.max_evals,
            "sha256": digest(content),
        }
        yield folder / name, content
    for folder, manifest in manifests.items():
        yield folder / MANIFEST_NAME, json.dumps(manifest, indent=1).encode() + b"\n"
    for departure in _departures(samples, rules):
        say(f"note: {competition.upper()} asks for {printable(departure)}")
    for remark, labels in remarks.items():
        say(f"note: runs of {printable(', '.join(labels))} on {problem.suite} {remark}")


def _refuse_other_suite(path: Path, earlier: object, suite: str) -> None:
    """Four competitions name their files alike, and a folder of two would pass for one entry."""
    other = earlier.get("suite", "cec2017") if isinstance(earlier, dict) else suite
    if other != suite and path.exists():
        raise InputError(f"{path} holds runs on {printable(str(other))}; give another --out")


def _number(sample: Sample, rules: Rules) -> int | None:
    suite, function = sample.problem.suite, sample.problem.function
    return function if rules.numbering == "cec2017" else paper_number(suite, function)


def _competition(sample: Sample, format: str) -> str | None:
    """Return the competition by whose rules the sample is written, if the format has a place."""
    own = None if sample.problem.setting.is_own else competition_of(sample.problem.suite)
    if format == OFFICIAL:
        return own
    return format if own == RULES[format].suite.name and _number(sample, RULES[format]) else None


def _eligible(samples: list[Sample], format: str) -> list[Sample]:
    eligible = [sample for sample in samples if _competition(sample, format)]
    if suites := {s.problem.suite for s in samples if not _competition(s, format)}:
        own = None if format == OFFICIAL else RULES[format].suite.name
        others = sorted("the withdrawn F2" if s == own else printable(s) for s in suites)
        subject = format.upper() if own else "a competition's entry"
        cause = f"{subject} has no place for runs on {', '.join(others)}"
        if not eligible:
            formats = [*sorted(set(filter(None, map(competition_of, suites)))), "csv", "ioh"]
            raise InputError(f"{cause}; use --format {' or --format '.join(formats)}")
        say(f"note: {cause}; they are left out")
    return eligible


def _as_text(errors: Floats, rules: Rules) -> bytes:
    rows = errors.tolist()
    if rules.ends_with_feterm:
        rows[-1] = map(int, rows[-1])
    # `repr` gives the fewest digits that read back as the same float.
    return "".join(" ".join(map(repr, row)) + "\n" for row in rows).encode()


def _as_matlab(errors: Floats) -> bytes:
    import scipy.io

    file = io.BytesIO()
    scipy.io.savemat(file, {"data": errors}, do_compression=True)
    # SciPy's title holds the time, which would make two exports differ.
    return _MAT_TITLE + file.getvalue()[len(_MAT_TITLE) :]


def _departures(samples: list[Sample], rules: Rules) -> Iterator[str]:
    """Say where the runs would not make a valid entry."""
    suite = rules.suite
    if counts := {len(sample.runs) for sample in samples} - {suite.runs}:
        remedy = f" (--runs {suite.runs} takes the first)" if max(counts) > suite.runs else ""
        yield f"{suite.runs} runs, not {format_numbers(counts)}{remedy}"
    dims = sorted({sample.problem.dim for sample in samples})
    if others := {*dims} - {*rules.dims}:
        yield f"D = {format_numbers(rules.dims)}, not {format_numbers(others)}"
    elif absent := {*rules.dims} - {*dims}:
        yield f"D = {format_numbers(rules.dims)}, and D = {format_numbers(absent)} is missing"
    for dim in dims:
        own = [sample for sample in samples if sample.problem.dim == dim]
        if any(sample.problem.max_evals != suite.budget(dim) for sample in own):
            yield f"{suite.budget(dim):,} evaluations at D = {dim}, which these runs do not have"
        for label in dict.fromkeys(sample.algorithm for sample in samples):
            present = {sample.problem.function for sample in own if sample.algorithm == label}
            if missing := {*suite.default_functions(dim)} - present:
                lacking = f"F{format_numbers(missing)} at D = {dim}"
                yield f"every function, and {label} is missing {lacking}"
    if outside := dict.fromkeys(sample.algorithm for sample in samples if sample.left_box):
        yield f"a search inside the box, which {', '.join(outside)} left"
    ours = dict.fromkeys(sample.algorithm for sample in samples if sample.series.seed is not None)
    if rules.seed_file and ours:
        yield (
            f"each run's seed to come from the organisers' {rules.seed_file}, "
            f"and the runs of {', '.join(ours)} took theirs from --seed"
        )
    if samples[0].problem.suite != suite.name:
        yield "its final functions, and these runs are on its first release"
