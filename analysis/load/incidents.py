"""Say what happened to runs that a reader must know: gaps, failures, edits and records."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from analysis.load.problems import Problem, ProblemOf, Setting, name_functions
from analysis.load.samples import Sample
from rde_mpi.console import count
from rde_mpi.problems import beats_best_known
from rde_mpi.store import Plan


class Gap(NamedTuple):
    """The planned runs of one label in one setting that are not stored."""

    label: str
    problems: list[Problem]
    n_lacking: int
    n_planned: int

    @property
    def note(self) -> str:
        setting = self.problems[0].setting
        parts = [setting.suite, f"D = {setting.dim}" if setting.dim else ""]
        place = ", ".join(dict.fromkeys(filter(None, [*parts, name_functions(self.problems)])))
        planned = count(self.n_planned, "planned run")
        return f"missing: {self.n_lacking:,} of {planned} of {self.label} ({place})"


def find_gaps(
    plans: Iterable[Plan], samples: Mapping[tuple[str, Problem], Sample], problem_of: ProblemOf
) -> list[Gap]:
    planned: dict[tuple[str, Problem, int | None], int] = {}
    for plan in plans:
        sample = samples.get((plan.algorithm, problem_of(plan)))
        if sample and sample.aggregate:  # all that its import was to store
            continue
        key = (plan.algorithm, problem_of(plan), plan.seed)
        planned[key] = max(plan.runs, planned.get(key, 0))
    totals = Counter[tuple[str, Setting]]()
    lacking: dict[tuple[str, Setting], Counter[Problem]] = {}
    for (label, problem, seed), n_planned in planned.items():
        runs = samples[label, problem].runs if (label, problem) in samples else []
        totals[label, problem.setting] += n_planned
        if n := n_planned - sum(run.seed == seed and run.index < n_planned for run in runs):
            lacking.setdefault((label, problem.setting), Counter())[problem] += n
    return [Gap(key[0], list(own), own.total(), totals[key]) for key, own in lacking.items()]


def gap_caveats(gaps: Iterable[Gap]) -> list[str]:
    listed = "; ".join(
        f"{gap.n_lacking:,} of {gap.label} on {name_functions(gap.problems)}" for gap in gaps
    )
    if not listed:
        return []
    return [f"Planned runs that failed or have not finished are left out: {listed}."]


def incident_caveats(samples: Collection[Sample]) -> list[str]:
    return _records(samples) + _failures(samples) + _time_limits(samples) + _kept(samples)


def _records(samples: Iterable[Sample]) -> list[str]:
    caveats = []
    for sample in samples:
        variant = sample.problem.variant
        values = [r.value for r in sample.runs if variant and beats_best_known(r.error, r.value)]
        if variant and values:
            is_checked = sample.series.seed is not None
            caveats.append(
                f"{sample.algorithm} is below the best known value of {variant.name} in "
                f"{count(len(values), 'run')}: {min(values):.12g} against {variant.optimum:.12g}. "
                + (
                    "The design is feasible; `python -m analysis best` prints it."
                    if is_checked
                    else "The result was imported, so its design may not be feasible."
                )
            )
    return caveats


def _failures(samples: Iterable[Sample]) -> list[str]:
    failing: dict[str, list[Sample]] = {}
    for sample in samples:
        if sample.n_failed:
            failing.setdefault(sample.algorithm, []).append(sample)
    listed = "; ".join(
        f"{sum(sample.n_failed for sample in own):,} of {label} on "
        f"{name_functions(sample.problem for sample in own)}"
        for label, own in failing.items()
    )
    if not listed:
        return []
    return [f"Evaluations failed, which count against the budget and never win: {listed}."]


def _time_limits(samples: Collection[Sample]) -> list[str]:
    limits: dict[str, set[float | None]] = {s.problem.suite: set() for s in samples if s.n_failed}
    for sample in samples:
        for run in sample.runs if sample.problem.suite in limits else ():
            limits[sample.problem.suite].add(run.provenance.get("on_failure", {}).get("timeout"))
    unlike = ", ".join(name for name, own in limits.items() if len(own) > 1)
    return (
        [f"Runs on {unlike} had unlike time limits, so unlike points could fail."] if unlike else []
    )


def _kept(samples: Iterable[Sample]) -> list[str]:
    edited: dict[str, None] = {}
    for sample in samples:
        problem = f"the problem {sample.problem.suite}"
        for run in sample.runs:
            for name in run.provenance.get("kept", ()):
                if name == "algorithm":
                    edited[f"the code of {sample.algorithm}"] = None
                elif name == "problem":
                    edited[problem] = None
                else:
                    reader = problem if name in (run.problem_inputs or ()) else sample.algorithm
                    edited[f"{name}, which {reader} reads"] = None
    if not edited:
        return []
    return [f"Edited between runs, and declared harmless with --keep: {'; '.join(edited)}."]
