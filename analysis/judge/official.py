"""The scores by which CEC2020 and CEC2022 were decided, over the dimensions of a suite."""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from analysis.judge.ranking import Contest, in_every
from analysis.load.outcomes import Outcome
from analysis.load.problems import Problem
from analysis.load.samples import span
from analysis.stats.scores import cec2020_halves, cec2022_score
from rde_mpi.console import format_numbers
from rde_mpi.problems import ERROR_FLOOR, SUITES
from rde_mpi.store import Floats, evals_to_reach

_WEIGHTS = {5: 0.1, 10: 0.2, 15: 0.3, 20: 0.4}

Field = dict[Problem, list[Outcome]]  # an outcome for each algorithm


class Official(NamedTuple):
    competition: str
    contests: Sequence[Contest]
    algorithms: list[str]
    parts: dict[str, Floats]  # which add up to the score
    legend: str
    caveats: list[str]

    @property
    def totals(self) -> dict[str, float]:
        totals = functools.reduce(np.add, self.parts.values())
        return dict(zip(self.algorithms, totals.tolist(), strict=True))

    @property
    def title(self) -> str:
        settings = [contest.setting for contest in self.contests]
        if len(settings) == 1:
            return f"{self.competition} score on {settings[0]}{self.contests[0].found.when}"
        dims = ", ".join(str(setting.dim) for setting in settings)
        early = ", before the end of the runs" if any(c.found.when for c in self.contests) else ""
        return f"{self.competition} score on {settings[0].suite}, D = {dims}{early}"


def official_scores(contests: Sequence[Contest]) -> list[Official]:
    """Score each suite over all its dimensions at once, where these make one competition."""
    groups = []
    for name in dict.fromkeys(contest.setting.suite for contest in contests):
        own = [contest for contest in contests if contest.setting.suite == name]
        together = own
        if name in SUITES and len({contest.setting.dim for contest in own}) < len(own):
            together = [c for c in own if c.setting.max_evals == SUITES[name].budget(c.setting.dim)]
        if together and len(in_every(together)) > 1:
            groups.append(together)
            own = [contest for contest in own if contest not in together]
        groups += [[contest] for contest in own]
    return list(filter(None, map(official_score, groups)))


def official_score(contests: Sequence[Contest]) -> Official | None:
    """Return None unless the contests' suite has a score, and the floor is the rules' own."""
    name, labels = contests[0].setting.suite, in_every(contests)
    is_own = any(contest.setting.is_own for contest in contests)
    if name not in _SCORERS or is_own or contests[0].found.resolutions != {ERROR_FLOOR}:
        return None
    suite, (competition, scorer, legend) = SUITES[name], _SCORERS[name]
    field = {
        problem: [contest.found.of[label, problem] for label in labels]
        for contest in contests
        for problem in contest.ranking.problems
        if problem.dim in suite.dims and (problem.function, problem.dim) not in suite.undefined
    }
    if not field:
        return None
    caveats = _departures(field, competition, name)
    if absent := {a for contest in contests for a in contest.ranking.algorithms} - {*labels}:
        caveats.append(f"Not scored, for lack of a dimension: {', '.join(sorted(absent))}.")
    return Official(competition, contests, labels, scorer(field, caveats), legend, caveats)


def _errors(outcomes: list[Outcome]) -> Floats:
    """Return (algorithms, runs), with the first runs of those that have more than others."""
    n_runs = min(len(outcome.results) for outcome in outcomes)
    return np.array([outcome.results[:n_runs] for outcome in outcomes])


def _cec2020(field: Field, caveats: list[str]) -> dict[str, Floats]:
    errors = list(map(_errors, field.values()))
    best = np.array([own.min(axis=1) for own in errors])
    # Sorted, so that equal errors in another order have the very same mean.
    means = np.array([np.sort(own).mean(axis=1) for own in errors])
    halves = cec2020_halves(best, means, np.array([_WEIGHTS[problem.dim] for problem in field]))
    caveats.append(
        "Unconfirmed: the CEC2020 score's formulas are those of CEC2021, and its weights "
        "(0.1, 0.2, 0.3, 0.4 by dimension) were not checked against the organisers' report."
    )
    return dict(zip(("Errors", "Ranks"), halves, strict=True))


def _cec2022(field: Field, caveats: list[str]) -> dict[str, Floats]:
    parts: dict[str, Floats] = {}
    inexact: dict[str, None] = {}
    for problem, outcomes in field.items():
        errors = _errors(outcomes)
        solved_at = np.full(errors.shape, math.inf)
        for i, j in zip(*np.nonzero(errors == 0), strict=True):
            sample = outcomes[i].sample
            solved_at[i, j], is_exact = evals_to_reach(sample.runs[j], 0, ERROR_FLOOR)
            if not is_exact:
                inexact[sample.algorithm] = None
        part = f"D = {problem.dim}"
        parts[part] = parts.get(part, 0) + cec2022_score(errors, solved_at)
    if inexact:
        caveats.append(
            f"FEterm is not exact for {', '.join(inexact)}, whose runs do not say which evaluation "
            "solved them. The next stored checkpoint is used, to their disadvantage."
        )
    if len(parts) > 1:
        caveats.append("Unconfirmed: that CEC2022 simply adds the scores of the two dimensions.")
    return parts


def _departures(field: Field, competition: str, name: str) -> list[str]:
    suite, unlike = SUITES[name], []
    counts = [[len(outcome.results) for outcome in outcomes] for outcomes in field.values()]
    if (used := {min(own) for own in counts}) != {suite.runs}:
        unlike.append(f"{span(sorted(used))} runs instead of {suite.runs}")
    if any(problem.max_evals != suite.budget(problem.dim) for problem in field):
        unlike.append("another budget")
    for dim in suite.dims:
        present = {problem.function for problem in field if problem.dim == dim}
        if missing := {*suite.default_functions(dim)} - present:
            functions = f"F{format_numbers(missing)} at " if present else ""
            unlike.append(f"no {functions}D = {dim}")
    caveats = [f"Unlike {competition}, this has {'; '.join(unlike)}."] if unlike else []
    if any(min(own) < max(own) for own in counts):
        caveats.append(
            f"The {competition} score needs equal run counts, and uses each algorithm's first runs."
        )
    return caveats


_CEC2020 = (
    "CEC2020",
    _cec2020,
    "Up to 50 points are for the best errors, each divided by the largest of any algorithm, and "
    "up to 50 for the ranks of the mean errors. Higher dimensions weigh more. Higher is better.",
)
_CEC2022 = (
    "CEC2022",
    _cec2022,
    "The number of rivals' runs that an algorithm's runs beat, ties counting half: by getting "
    "below 1e-08 sooner (FEterm), or else by the final error. Higher is better.",
)
_SCORERS = {"cec2020": _CEC2020, "cec2020-2019": _CEC2020, "cec2022": _CEC2022}
