"""Rank the algorithms of one setting over the functions on which all of them have runs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from analysis.judge.duels import Verdict, duels_of
from analysis.judge.order import as_one_scale, standings
from analysis.load.outcomes import AllCurves, Curves, Outcomes, shared_checkpoints
from analysis.load.problems import Problem, Setting, name_functions
from analysis.load.samples import span
from analysis.load.study import Study
from analysis.spreading import spread
from analysis.stats.descriptive import denoise
from analysis.stats.scores import pairwise_score, share, u_score
from analysis.stats.significance import Friedman, friedman
from rde_mpi.store import Floats


@dataclass(frozen=True)
class Ranking:
    algorithms: list[str]  # the order of every array
    problems: list[Problem]
    friedman: Friedman
    alpha: float
    # Two algorithms meet in `compare`'s signed-rank test instead, so that the commands agree.
    duel: Verdict | None  # from the side of the first of `algorithms`
    caveats: list[str]

    @property
    def best_first(self) -> list[int]:
        return [int(i) for i in np.argsort(self.friedman.mean_ranks, kind="stable")]

    @property
    def p(self) -> float:
        """Of the test that all algorithms are alike."""
        return self.duel.test.p if self.duel else self.friedman.p

    @property
    def p_against_best(self) -> list[float | None]:
        if self.duel:
            return [None if i == self.best_first[0] else self.p for i in range(2)]
        return self.friedman.p_against_best()

    @property
    def critical_difference(self) -> float | None:
        return None if self.duel else self.friedman.critical_difference(self.alpha)

    @property
    def too_few(self) -> bool:
        """Whether there are too few functions for any two algorithms to be told apart."""
        if self.duel:
            return self.duel.too_few
        return self.friedman.critical_difference(self.alpha) >= len(self.algorithms) - 1


@dataclass(frozen=True, eq=False)
class Contest:
    """One setting, ranked."""

    found: Outcomes
    ranking: Ranking

    @property
    def setting(self) -> Setting:
        return self.ranking.problems[0].setting


def in_every(contests: Sequence[Contest]) -> list[str]:
    """Return the algorithms that all of the contests rank."""
    first, *others = (contest.ranking.algorithms for contest in contests)
    return [label for label in first if all(label in other for other in others)]


class Scores(NamedTuple):
    totals: Floats | None  # the U-scores, then the CEC2026 scores
    caveats: list[str]


def rank_algorithms(study: Study, found: Outcomes, alpha: float) -> Ranking | None:
    """Return None if there are not two algorithms with runs on a common function."""
    tested = {key: outcome for key, outcome in found.of.items() if outcome.results.size}
    labels = list(dict.fromkeys(label for label, _ in tested))
    problems = [p for p in study.problems if all((label, p) in tested for label in labels)]
    if len(labels) < 2 or not problems:
        return None
    caveats = list(found.caveats)
    if unranked := [label for label in study.algorithms if label not in labels]:
        caveats.append(f"Imported means and SDs get no rank test: {', '.join(unranked)}.")
    if skipped := [problem for problem in study.problems if problem not in problems]:
        caveats.append(f"Left out, as not every algorithm has runs: {name_functions(skipped)}.")
    duel = None
    if len(labels) == 2:
        duel = duels_of(labels[0], found, alpha=alpha, holm=False)[labels[1]].overall
    return Ranking(
        labels, problems, friedman(standings(found, labels, problems)), alpha, duel, caveats
    )


class Shares(NamedTuple):
    rounded: float  # with errors rounded to the floor, so that rounding noise decides nothing
    unrounded: float


def head_to_head(
    label: str, rival: str, ranking: Ranking, found: Outcomes, curves: AllCurves
) -> Shares | None:
    """Return the share of `label` against `rival`; None if they have no curves to compare."""
    if label == rival or not {label, rival} <= set(ranking.algorithms):
        return None
    rounded, unrounded = [], []
    for problem in ranking.problems:
        pair = curves[label, problem], curves[rival, problem]
        evals = shared_checkpoints([own.evals for own in pair])
        evals = evals[evals <= found.of[label, problem].evals]
        if len(evals) < 2:
            return None
        sides = [own.at(evals) for own in pair]
        resolution = found.of[label, problem].sample.resolution
        denoised = [own._replace(results=denoise(own.results, resolution)) for own in sides]
        rounded.append(share(*as_one_scale(denoised)))
        unrounded.append(share(*as_one_scale(sides)))
    return Shares(float(np.mean(rounded)), float(np.mean(unrounded)))


def competition_scores(
    ranking: Ranking, found: Outcomes, all_curves: AllCurves, *, ties_by_order: bool = False
) -> Scores:
    """Sum both scores over the problems, and say what had to be cut."""
    labels = ranking.algorithms
    fields, cut_runs, cut_checkpoints = [], [], []
    for problem in ranking.problems:
        curves = [all_curves[label, problem] for label in labels]
        evals = shared_checkpoints([own.evals for own in curves])
        n_runs = min(len(own.results) for own in curves)
        if any(len(own.results) > n_runs for own in curves):
            cut_runs.append(n_runs)
        if any(len(own.evals) > len(evals) for own in curves):
            cut_checkpoints.append(len(evals))
        evals = evals[evals <= found.of[labels[0], problem].evals]
        if len(evals) < 2:
            why = f"No scores: the runs on {problem.name} share fewer than 2 checkpoints."
            return Scores(None, [why])
        fields.append((curves, evals, n_runs))

    def score(field: tuple[list[Curves], NDArray[np.int64], int]) -> list[Floats]:
        curves, evals, n_runs = field
        curves = [own.at(evals) for own in curves]
        pooled = np.array([results[:n_runs] for results in as_one_scale(curves)])
        has_result = [own.results[:n_runs, -1] < np.inf for own in curves]
        ranked = u_score(pooled, ties_by_order=ties_by_order, has_result=has_result)
        return [ranked, pairwise_score(pooled)]

    n_scored = len(labels) * sum(n_runs for *_, n_runs in fields)
    totals = np.sum(spread(score, fields, worthwhile=n_scored > 3000), axis=0)
    caveats = []
    if cut_runs:
        caveats.append(
            "The scores need equal run counts: where those differ, "
            f"they use the first {span(cut_runs)} of each algorithm's runs."
        )
    if cut_checkpoints:
        caveats.append(f"The scores use the {span(cut_checkpoints)} checkpoints that all share.")
    return Scores(totals, caveats)
