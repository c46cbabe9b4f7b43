"""Load the stored runs that a command works on, and say what is damaged or missing."""

import functools
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from analysis.load.filters import Filter, Functions, Numbers
from analysis.load.incidents import Gap, find_gaps, gap_caveats, incident_caveats
from analysis.load.labels import Labels, choose_labels, default_order
from analysis.load.pooling import check_alike, group
from analysis.load.problems import NUMBERINGS, Problem, Setting, identify_problems, name_functions
from analysis.load.samples import USUAL_FLOOR, Sample, UsualFloor
from analysis.load.versions import version_caveats
from analysis.spreading import spread
from rde_mpi.console import count, format_numbers, printable, say, suggestion
from rde_mpi.errors import DamagedFile, InputError
from rde_mpi.problems import below_optimum_warning
from rde_mpi.store import Plan, Results, Run, Series, Source, gather

_MAX_NAMED = 10


@dataclass
class Study:
    """Samples in the order of `algorithms`, then of problems."""

    algorithms: list[str]
    samples: dict[tuple[str, Problem], Sample]
    notes: list[str] = field(default_factory=list)  # what is damaged or pooled
    left_out: list[Run] = field(default_factory=list)  # by the filters
    stored_labels: set[str] = field(default_factory=set)  # even those that filters left out
    gaps: list[Gap] = field(default_factory=list)

    @property
    def problems(self) -> list[Problem]:
        return sorted({problem for _, problem in self.samples})

    @property
    def shared_problems(self) -> list[Problem]:
        """Those that every algorithm has."""
        return [p for p in self.problems if len(self.on(p)) == len(self.algorithms)]

    @functools.cached_property
    def has_constraints(self) -> bool:
        return any(problem.is_constrained for _, problem in self.samples)

    @functools.cached_property
    def has_maxima(self) -> bool:
        return any(problem.maximize for _, problem in self.samples)

    @functools.cached_property
    def has_failures(self) -> bool:
        return any(run.n_failed for run in self.runs)

    @property
    def runs(self) -> Iterator[Run]:
        return (run for sample in self.samples.values() for run in sample.runs)

    @property
    def caveats(self) -> list[str]:
        """What must stay with every table and figure of these runs."""
        samples = self.samples.values()
        return gap_caveats(self.gaps) + incident_caveats(samples) + version_caveats(samples)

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
        """Split into studies of one setting each."""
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
    functions: Functions = None,
    dim: Numbers = None,
    baseline: str | None = None,
    numbering: str = NUMBERINGS[0],
    floor: float = USUAL_FLOOR,
) -> Study:
    """Read what is finished in `sources` (`results` if there is none), but no array.

    Says on stderr what is damaged or still missing. A run that is found twice counts once.
    `baseline` is loaded even if `algorithm` leaves it out.
    """
    _check_conventions(numbering, floor)
    sources = list(sources) or ["results"]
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
    stored_as = identify_problems([record for record, _ in gathered], NUMBERINGS[0])
    available = set(map(stored_as, found))
    wanted = set(filter((filters := Filter(functions, dim, available)).passes, available))

    def passes(record: Series) -> bool:
        return (not names or record.algorithm in names) and stored_as(record) in wanted

    records = list(filter(passes, found))
    results = [record for record in records if not isinstance(record, Plan)]
    if records and not results:
        labels = ", ".join(map(repr, dict.fromkeys(record.algorithm for record in records)))
        raise InputError(
            f"no finished run in {where} passes the filters: those planned for {labels} failed or "
            "have not finished; see `python -m rde_mpi status`"
        )
    if not results:
        raise InputError(
            f"no finished run in {where} passes the filters; it has functions "
            f"{name_functions(available).removeprefix('F')} at "
            f"D = {format_numbers(r.dim for r in found)}"
        )
    problem_of = identify_problems(records, numbering)
    notes = _shortened([f"skipped: {message}" for message in damage], "damaged file")
    notes += check_alike(results)
    stored = group(results, notes, problem_of)
    present = {label for label, _ in stored}
    order = [label for label in names or sorted(present, key=default_order) if label in present]
    given = None if isinstance(floor, UsualFloor) else floor
    samples = {}
    for label, problem in sorted(stored, key=lambda key: (order.index(key[0]), key[1])):
        name = names.get(label, label)
        samples[name, problem] = replace(stored[label, problem], algorithm=name, given_floor=given)
    notes += _oddities(samples.values())
    notes += [f"{a} has no result that passes the filters" for a in names if a not in present]
    notes += filters.unmet(list(set(map(problem_of, records))))
    gaps = find_gaps((record for record in records if isinstance(record, Plan)), stored, problem_of)
    for note in notes + _shortened([gap.note for gap in gaps], "unfinished set"):
        say(f"note: {printable(note)}")
    return Study(
        [names.get(label, label) for label in order],
        samples,
        notes,
        [r for r, chosen in gathered if isinstance(r, Run) and not (chosen and passes(r))],
        {record.algorithm for record, _ in gathered},
        [gap._replace(label=names.get(gap.label, gap.label)) for gap in gaps],
    )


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
    if floor and not 1e-100 <= floor <= 1e100:
        raise InputError(f"--floor {floor} is not between 1e-100 and 1e100, nor 0 for no floor")


def _oddities(samples: Collection[Sample]) -> list[str]:
    notes = []
    runs = [run for sample in samples for run in sample.runs]
    stated = [sample for sample in samples if not sample.problem.variant]
    if below := [run.error for s in stated for run in s.runs if run.error < -s.floor]:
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
