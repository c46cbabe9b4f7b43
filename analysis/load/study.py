"""Load the stored runs that a command works on, and say what is damaged or missing."""

import operator
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from analysis.load.labels import Labels, choose_labels, default_order
from analysis.load.pooling import check_alike, group
from analysis.load.samples import NUMBERINGS, Problem, Sample, Setting, name_functions, problem_of
from analysis.load.versions import version_caveats
from analysis.spreading import spread
from rde_mpi.console import count, format_numbers, parse_numbers, printable, say, suggestion
from rde_mpi.errors import DamagedFile, InputError
from rde_mpi.problems import ERROR_FLOOR, below_optimum_warning
from rde_mpi.store import Plan, Results, Run, Series, Source, gather

Numbers = str | int | Iterable[int] | None
_MAX_NAMED = 10


@dataclass
class Study:
    """Samples in the order of `algorithms`, then of problems."""

    algorithms: list[str]
    samples: dict[tuple[str, Problem], Sample]
    notes: list[str] = field(default_factory=list)  # what is damaged, missing or pooled
    left_out: list[Run] = field(default_factory=list)  # by the filters
    stored_labels: set[str] = field(default_factory=set)  # even those that filters left out

    @property
    def problems(self) -> list[Problem]:
        return sorted({problem for _, problem in self.samples})

    @property
    def shared_problems(self) -> list[Problem]:
        """Those that every algorithm has."""
        return [p for p in self.problems if len(self.on(p)) == len(self.algorithms)]

    @property
    def floor(self) -> float:
        return next(iter(self.samples.values())).floor

    @property
    def runs(self) -> Iterator[Run]:
        return (run for sample in self.samples.values() for run in sample.runs)

    @property
    def caveats(self) -> list[str]:
        """What must stay with every table and figure of these runs."""
        return version_caveats(self.samples.values())

    def on(self, problem: Problem) -> list[Sample]:
        return [self.samples[a, problem] for a in self.algorithms if (a, problem) in self.samples]

    def of(self, algorithm: str) -> list[Sample]:
        return [sample for sample in self.samples.values() if sample.algorithm == algorithm]

    def led_by(self, algorithm: str) -> "Study":
        """Move one algorithm to the front."""
        return replace(
            self,
            algorithms=sorted(self.algorithms, key=lambda label: label != algorithm),
            samples=dict(sorted(self.samples.items(), key=lambda item: item[0][0] != algorithm)),
        )

    def by_setting(self) -> dict[Setting, "Study"]:
        """Split into studies of one suite, dimension and budget each."""
        settings = sorted({problem.setting for _, problem in self.samples})
        return {
            setting: self.only(s for s in self.samples.values() if s.problem.setting == setting)
            for setting in settings
        }

    def with_runs(self) -> "Study":
        """Leave out imported means."""
        return self.only(sample for sample in self.samples.values() if sample.runs)

    def at(self, problems: Collection[Problem]) -> "Study":
        return self.only(sample for sample in self.samples.values() if sample.problem in problems)

    def only(self, samples: Iterable[Sample]) -> "Study":
        kept = {(sample.algorithm, sample.problem): sample for sample in samples}
        return Study(list(dict.fromkeys(label for label, _ in kept)), kept)


def load_study(
    sources: Sequence[Source],
    *,
    algorithm: Labels = None,
    functions: Numbers = None,
    dim: Numbers = None,
    baseline: str | None = None,
    numbering: str = NUMBERINGS[0],
    floor: float = ERROR_FLOOR,
) -> Study:
    """Read what is finished in `sources` (`results` if there is none), but no array.

    Says on stderr what is damaged or still missing. A run that is found twice counts once.
    `baseline` is loaded even if `algorithm` leaves it out.
    """
    _check_conventions(numbering, floor)
    sources = list(sources) or ["results"]
    wanted = {"function": as_numbers(functions, "--functions"), "dim": as_numbers(dim, "--dim")}
    damage: list[str] = []

    def note_damage(_path: Path, error: DamagedFile) -> None:
        damage.append(str(error))

    def apply(read: Callable[[Any], Any], batches: list[Any]) -> list[Any]:
        return spread(read, batches, worthwhile=len(batches) > 4)

    gathered = list(gather(sources, note_damage, apply))
    found = [record for record, is_selected in gathered if is_selected]
    are_paths = not any(isinstance(source, Results | Run | list | tuple) for source in sources)
    where = ", ".join(map(str, sources)) if are_paths else "the selection"
    if all(isinstance(record, Plan) for record in found):
        cause = damage[0] if damage else f"{where} holds no finished run"
        raise InputError(f"{cause}; give a folder or packed file that rde-mpi wrote results to")
    names = choose_labels(algorithm, baseline, {record.algorithm for record in found}, where)

    def passes(record: Series) -> bool:
        return (not names or record.algorithm in names) and all(
            kept is None or getattr(record, name) in kept for name, kept in wanted.items()
        )

    records = list(filter(passes, found))
    results = [record for record in records if not isinstance(record, Plan)]
    if not results:
        raise InputError(
            f"no finished run in {where} passes the filters; it has functions "
            f"{format_numbers(r.function for r in found)} at "
            f"D = {format_numbers(r.dim for r in found)}"
        )
    notes = _shortened([f"skipped: {message}" for message in damage], "damaged file")
    notes += check_alike(results)
    stored = group(results, notes)
    notes += _missing([record for record in records if isinstance(record, Plan)], stored)
    notes += _oddities([record for record in results if isinstance(record, Run)], floor)
    present = {label for label, _ in stored}
    order = [label for label in names or sorted(present, key=default_order) if label in present]
    notes += [f"{a} has no result that passes the filters" for a in names if a not in present]
    notes += _unmet(wanted, records, numbering)
    for note in notes:
        say(f"note: {printable(note)}")
    samples = {}
    for label, problem in sorted(stored, key=lambda key: (order.index(key[0]), key[1])):
        key = names.get(label, label), problem._replace(numbering=numbering)
        samples[key] = replace(
            stored[label, problem], algorithm=key[0], problem=key[1], floor=floor
        )
    left_out = [r for r, chosen in gathered if isinstance(r, Run) and not (chosen and passes(r))]
    labels = {record.algorithm for record, _ in gathered}
    return Study([names.get(a, a) for a in order], samples, notes, left_out, labels)


def with_baseline(study: Study, baseline: str | None, algorithm: Labels) -> tuple[Study, str]:
    """Find the baseline by its name or label. It comes first, unless `algorithm` sets the order."""
    if baseline is None:
        return study, study.algorithms[0]
    names = {sample.series.algorithm: sample.algorithm for sample in study.samples.values()}
    name = baseline if baseline in study.algorithms else names.get(baseline)
    if name is None:
        raise InputError(
            f"the baseline {baseline!r} has no results here; "
            f"choose from {', '.join(map(repr, study.algorithms))}{suggestion(baseline, names)}"
        )
    return study if algorithm else study.led_by(name), name


def _check_conventions(numbering: str, floor: float) -> None:
    if numbering not in NUMBERINGS:
        raise InputError(f"there is no numbering {numbering!r}; use {' or '.join(NUMBERINGS)}")
    if floor != 0 and not 1e-100 <= floor <= 1e100:
        raise InputError(f"--floor {floor} is not between 1e-100 and 1e100, nor 0 for no floor")


def as_numbers(given: Numbers, option: str) -> set[int] | None:
    if given is None:
        return None
    if isinstance(given, str):
        return set(parse_numbers(given, option))
    return set(map(operator.index, given if isinstance(given, Iterable) else [given]))


def _unmet(
    wanted: dict[str, set[int] | None], records: Sequence[Series], numbering: str
) -> list[str]:
    """Say where the filters on numbers do not give what they seem to ask for."""
    notes = []
    functions, dims = wanted["function"] or set(), wanted["dim"] or set()
    if lacking := functions - {record.function for record in records}:
        notes.append(f"--functions: no result on F{format_numbers(lacking)} passes the filters")
    if lacking := dims - {record.dim for record in records}:
        notes.append(f"--dim: no result at D = {format_numbers(lacking)} passes the filters")
    problems = {problem_of(record)._replace(numbering=numbering) for record in records}
    renumbered = [problem for problem in problems if problem.is_renumbered]
    if functions and any(problem.number != problem.function for problem in renumbered):
        official = format_numbers(problem.function for problem in renumbered)
        notes.append(
            f"--functions takes the official numbers, so F{official} is shown as "
            f"{name_functions(renumbered)}"
        )
    return notes


def _missing(plans: list[Plan], samples: dict[tuple[str, Problem], Sample]) -> list[str]:
    planned: dict[tuple[str, Problem, int | None], int] = {}
    for plan in plans:
        sample = samples.get((plan.algorithm, problem_of(plan)))
        if sample and sample.aggregate:  # all that its import was to store
            continue
        key = (plan.algorithm, problem_of(plan), plan.seed)
        planned[key] = max(plan.runs, planned.get(key, 0))
    gaps: dict[tuple[str, Setting], list[tuple[int, int, int]]] = {}
    for (label, problem, seed), n_planned in planned.items():
        runs = samples[label, problem].runs if (label, problem) in samples else []
        n_lacking = n_planned - sum(run.seed == seed and run.index < n_planned for run in runs)
        gaps.setdefault((label, problem.setting), []).append(
            (problem.function, n_lacking, n_planned)
        )
    lines = []
    for (label, setting), entries in gaps.items():
        functions, lacking, totals = zip(*entries, strict=True)
        if any(lacking):
            short = format_numbers(f for f, n in zip(functions, lacking, strict=True) if n)
            lines.append(
                f"missing: {sum(lacking):,} of {count(sum(totals), 'planned run')} of {label} "
                f"({setting.suite}, D = {setting.dim}, F{short})"
            )
    return _shortened(lines, "unfinished set")


def _oddities(runs: list[Run], floor: float) -> list[str]:
    notes = []
    if below := [run.error for run in runs if run.error < -floor]:
        notes.append(below_optimum_warning(min(below)))
    # Imported runs may have stopped at the optimum, as the competitions allow.
    early = Counter(r.algorithm for r in runs if r.seed is not None and r.n_evals < r.max_evals)
    return notes + [
        f"{count(n, 'run')} of {label} ended before the budget was spent"
        for label, n in early.items()
    ]


def _shortened(lines: list[str], noun: str) -> list[str]:
    if len(lines) <= _MAX_NAMED:
        return lines
    rest = count(len(lines) - _MAX_NAMED, f"more {noun}")
    return [*lines[:_MAX_NAMED], f"and {rest}; `python -m rde_mpi status` lists all"]
