"""Say in words who wins, or where the baseline stands, and by which test."""

import itertools
from dataclasses import dataclass

from analysis.judge import order
from analysis.judge.duels import OUTCOMES, Duel, Verdict, duels_of
from analysis.judge.overall import Overall
from analysis.judge.ranking import Ranking, Scores, head_to_head
from analysis.load.outcomes import AllCurves, Outcomes
from analysis.load.problems import name_functions
from analysis.load.samples import RELATIVE_FLOOR, cautions, quantity
from analysis.load.study import Study
from analysis.show.tables.agreement import differing, hold_against_published
from analysis.show.tables.grid import probability
from analysis.show.tables.standings import order_changes, overall_test
from analysis.stats import significance
from rde_mpi.console import count
from rde_mpi.store import Caution, Floats

Statement = tuple[str, list[str]]  # a headline, and the points that support it
_MAX_NAMED = 3  # in a headline
_WHY_IT_MATTERS = {
    Caution.LEFT_BOX: "evaluated points outside the search box, where some functions are lower "
    "than anything that a search finds inside",
    Caution.IDENTICAL: "gave identical runs for different seeds, which the tests wrongly count "
    "as independent",
    Caution.UNDERSPENT: "left much of the budget unspent, and may do better with all of it",
}


@dataclass(frozen=True)
class Evidence:
    """What is known about the algorithms of one setting."""

    study: Study
    found: Outcomes
    curves: AllCurves
    ranking: Ranking | None
    scores: Scores | None
    alpha: float
    holm: bool


def verdict(evidence: Evidence, baseline: str | None = None) -> Statement:
    study, ranking = evidence.study, evidence.ranking
    if len(study.algorithms) == 1:
        headline, points = _alone(study, evidence.found)
    elif baseline is not None and baseline in study.algorithms:
        headline, points = _standing(evidence, baseline)
    elif ranking is None:
        headline = "No winner can be named."
        points = [
            "That takes runs of two or more algorithms, and a function that all of them have.",
            *_opponents(evidence, study.algorithms[0], {}),
        ]
    else:
        leader, (headline, points) = _winner(evidence, ranking)
        points += _opponents(evidence, leader, {})
    if len(study.algorithms) > 1 and study.has_constraints:
        points += _feasibility(evidence.found)
    if ranking and evidence.scores:
        points += _best_scores(ranking, evidence.scores) + ranking.caveats + evidence.scores.caveats
    return headline, points + _cautions(study)


def overall_verdict(overall: Overall, alpha: float, baseline: str | None) -> Statement:
    ranks = overall.mean_ranks
    leaders = [a for a, rank in zip(overall.algorithms, ranks, strict=True) if rank == ranks[0]]
    headline = f"{_some(leaders)} {'share' if len(leaders) > 1 else 'has'} the best mean rank"
    if baseline is not None and baseline in overall.algorithms:
        standing = f"{baseline} ranks {_place(ranks, overall.algorithms.index(baseline))} overall"
        headline = standing if baseline in leaders else f"{standing}; {headline}"
    else:
        headline += " overall"
    if overall.p >= alpha:
        headline += ", though no difference is significant"
    n_changed = sum(bool(overall.swaps(setting)) for setting in overall.ranks)
    where = f"changes in {n_changed} of" if n_changed else "holds in all"
    return (
        f"{headline}. The order {where} {len(overall.ranks)} settings.",
        [*order_changes(overall), overall_test(overall), *overall.caveats],
    )


def _standing(evidence: Evidence, baseline: str) -> Statement:
    """The baseline was named beforehand, so Holm's correction need only cover its own tests."""
    duels = duels_of(baseline, evidence.found, alpha=evidence.alpha, holm=False)
    is_single = len(evidence.study.problems) == 1
    tests = {
        rival: next(iter(duel.verdicts.values())).test if is_single else duel.overall.test
        for rival, duel in duels.items()
        if duel.overall
    }
    adjusted = significance.holm([test.p for test in tests.values()])
    verdicts = {
        rival: Verdict(test, p, evidence.alpha)
        for (rival, test), p in zip(tests.items(), adjusted, strict=True)
    }
    verbs = {"win": "beats", "tie": "is not shown to differ from", "loss": "loses to"}
    clauses = [
        f"{verb} {_some(rivals)}"
        for outcome, verb in verbs.items()
        if (rivals := [rival for rival, each in verdicts.items() if each.outcome == outcome])
    ]
    points, lead, ranking = [], baseline, evidence.ranking
    if ranking and len(ranking.algorithms) > 2 and baseline in ranking.algorithms:
        place = _place(ranking.friedman.mean_ranks, ranking.algorithms.index(baseline))
        lead = f"{baseline} ranks {place}. It"
    if verdicts:
        test = "rank-sum test on the runs" if is_single else "signed-rank test on the means"
        correction = f", Holm-corrected for {len(verdicts)} opponents" if len(verdicts) > 1 else ""
        points.append(f"That is by Wilcoxon's {test} at {evidence.alpha:g}{correction}.")
    headline = f"{lead} {'; it '.join(clauses) or 'cannot be tested against the others'}."
    return headline, points + _opponents(evidence, baseline, verdicts)


def _opponents(evidence: Evidence, label: str, overall: dict[str, Verdict]) -> list[str]:
    """Give a line for each opponent of `label`."""
    found, ranking = evidence.found, evidence.ranking
    duels = duels_of(label, found, alpha=evidence.alpha, holm=evidence.holm)
    points = [f"The record of {label} follows."]
    if any(duel.verdicts for duel in duels.values()):
        correction = ", Holm-corrected" if evidence.holm else ""
        points[0] += (
            " Wins, ties and losses count functions, by the rank-sum test at "
            f"{evidence.alpha:g}{correction}. Its share is the part of "
            "the CEC2026 points that it wins head to head; 50% is even."
        )
    for rival, duel in duels.items():
        facts = [_tally(duel) if duel.verdicts else _by_means(found, label, rival)]
        if ranking and (shares := head_to_head(label, rival, ranking, found, evidence.curves)):
            facts.append(f"share {shares.rounded:.0%}")
        if test := overall.get(rival):
            facts.append(
                "too little data for an overall test"
                if test.too_few
                else f"overall p = {probability(test.p_holm)}"
            )
        points.append(f"Against {rival}: {'; '.join(facts)}.")
    if few := [p for d in duels.values() for p, each in d.verdicts.items() if each.too_few]:
        points.append(f"There are too few runs for the rank-sum test on {name_functions(few)}.")
    return points


def _tally(duel: Duel) -> str:
    wins, ties, losses = (sum(v.outcome == o for v in duel.verdicts.values()) for o in OUTCOMES)
    lost = "1 loss" if losses == 1 else f"{losses} losses"
    return f"{count(wins, 'win')}, {count(ties, 'tie')}, {lost}"


def _by_means(found: Outcomes, label: str, rival: str) -> str:
    pairs = [
        (ours.standing, found.of[rival, problem].standing)
        for (name, problem), ours in found.of.items()
        if name == label and (rival, problem) in found.of
    ]
    if not pairs:
        return "no function in common"
    lower, higher = sum(a < b for a, b in pairs), sum(a > b for a, b in pairs)
    is_turned = any(problem.maximize or problem.is_constrained for _, problem in found.of)
    better, worse = ("better", "worse") if is_turned else ("lower", "higher")
    return (
        f"a {better} mean on {lower} and a {worse} one on {higher} of "
        f"{count(len(pairs), 'function')}; "
        "imported means get no test"
    )


def _winner(evidence: Evidence, ranking: Ranking) -> tuple[str, Statement]:
    if len(ranking.problems) == 1:
        return _on_one_problem(evidence.found, ranking)
    leader = ranking.algorithms[ranking.best_first[0]]
    if ranking.duel is None:
        return leader, _of_many(ranking)
    test = "Wilcoxon signed-rank test on the means"
    if ranking.too_few:
        why = f"Too few functions differ for the {test}."
        return leader, ("No overall winner can be named.", [why])
    points = [
        f"{test} of {count(len(ranking.problems), 'function')}: p = {probability(ranking.p)}."
    ]
    first, second = ranking.algorithms
    if ranking.duel.outcome == "loss":
        first, second = second, first
    if ranking.duel.outcome == "tie":
        return leader, (f"Neither {first} nor {second} is significantly better overall.", points)
    return first, (f"{first} beats {second}.", points)


def _on_one_problem(found: Outcomes, ranking: Ranking) -> tuple[str, Statement]:
    """Tests across functions have nothing to work on, so the runs decide."""
    (problem,), alpha = ranking.problems, ranking.alpha
    runs = {label: found.of[label, problem] for label in ranking.algorithms}
    pairs = list(itertools.combinations(runs, 2))
    tests = [order.rank_sum(runs[a], runs[b]) for a, b in pairs]
    verdicts: dict[str, dict[str, Verdict]] = {label: {} for label in runs}
    # The data choose the leader, so the correction covers all pairs.
    for (a, b), test, p in zip(pairs, tests, significance.holm([t.p for t in tests]), strict=True):
        verdicts[a][b] = Verdict(test, p, alpha)
        verdicts[b][a] = Verdict(test._replace(effect=1 - test.effect), p, alpha)
    leader = max(runs, key=lambda label: sum(v.test.effect for v in verdicts[label].values()))
    listed = "; ".join(f"{b}, p = {probability(v.p_holm)}" for b, v in verdicts[leader].items())
    points = [f"Wilcoxon rank-sum test at {alpha:g}, Holm-corrected, of {leader} against {listed}."]
    if all(each.outcome == "win" for each in verdicts[leader].values()):
        return leader, (f"{leader} wins on {problem.name}.", points)
    return leader, (f"No algorithm is significantly ahead of all others on {problem.name}.", points)


def _of_many(ranking: Ranking) -> Statement:
    test, alpha = ranking.friedman, ranking.alpha
    first, *others = ranking.best_first
    leader = ranking.algorithms[first]
    points = [
        f"Friedman test on the means of {count(len(ranking.problems), 'function')}: "
        f"p = {probability(test.p)}. The best mean rank among {len(ranking.algorithms)} "
        f"algorithms is {test.mean_ranks[first]:.2f}, of {leader}."
    ]
    if test.p >= alpha:
        return "No algorithm is significantly better overall.", points
    p_values = ranking.p_against_best
    level = [ranking.algorithms[i] for i in others if (p_values[i] or 0) >= alpha]
    behind = [ranking.algorithms[i] for i in others if ranking.algorithms[i] not in level]
    if behind:
        points.append(f"Holm's post-hoc test at {alpha:g} puts it ahead of {', '.join(behind)}.")
    if not level:
        return f"{leader} wins: it is significantly ahead of every other algorithm.", points
    points.append(
        f"Holm's post-hoc test at {alpha:g} does not separate it from {', '.join(level)}."
    )
    return f"{leader} ranks first, but is not significantly ahead of {_some(level, 'or')}.", points


def _alone(study: Study, found: Outcomes) -> Statement:
    (label,), points = study.algorithms, []
    rows = [row for row in hold_against_published(study)[0] if row["agrees"] is not None]
    if rows:
        n_agreeing = sum(row["agrees"] for row in rows)
        points.append(
            f"{label} agrees with {rows[0]['source']} on {n_agreeing} of "
            f"{count(len(rows), 'function')}."
        )
        if n_agreeing < len(rows):
            points.append(
                f"It differs by more than three standard errors on {differing(study, rows)}. "
                "Chance alone fails a function now and then."
            )
    own = [outcome for outcome in found.of.values() if outcome.results.size]
    if len(own) == 1 and own[0].n_feasible:
        (only,) = own
        median, best = only.description.median, only.description.best
        points.append(
            f"{label} has a median {quantity([only.sample])} of {median:.6g} on "
            f"{only.sample.problem.name}, and a best of {best:.6g}, "
            f"in {count(only.n_feasible, 'feasible run' if study.has_constraints else 'run')}."
        )
    if own and all(outcome.sample.has_optimum for outcome in own):
        first = own[0].sample
        solved = f"an error below {first.floor:g}" if first.floor else "an error of 0"
        goal = "the optimum"
        if first.problem.variant:
            goal = "the best known value"
            if first.given_floor is None:
                solved = f"within {RELATIVE_FLOOR:g} of it, relatively"
        always = [o.sample.problem for o in own if o.results.max() <= 0]
        at_times = [o.sample.problem for o in own if o.results.min() <= 0 < o.results.max()]
        where = {"in every run": always, "in some runs": at_times}
        reached = [f"{how} on {name_functions(these)}" for how, these in where.items() if these]
        details = f": {', and '.join(reached)}" if reached else ""
        points.append(
            f"{label} reached {goal} ({solved}) on {len(always + at_times) or 'none'} of "
            f"{count(len(own), 'function')}{details}."
        )
    if study.has_constraints:
        points += _feasibility(found)
    headline, *rest = points or [f"{label} has results on {count(len(found.of), 'function')}."]
    return headline, [*rest, "Run or import a second algorithm to get tests and ranks."]


def _feasibility(found: Outcomes) -> list[str]:
    points = []
    for label in dict.fromkeys(label for label, _ in found.of):
        own = [outcome for (name, _), outcome in found.of.items() if name == label]
        if short := [outcome.sample.problem for outcome in own if outcome.n_infeasible]:
            n_runs = count(sum(len(outcome.results) for outcome in own), "run")
            points.append(
                f"{label} found no feasible design in {sum(o.n_infeasible for o in own):,} of "
                f"{n_runs}, on {name_functions(short)}."
            )
    return points or ["Every run found a feasible design."]


def _best_scores(ranking: Ranking, scores: Scores) -> list[str]:
    if scores.totals is None:
        return []
    best = [
        " and ".join(a for a, s in zip(ranking.algorithms, own, strict=True) if s == own.max())
        for own in scores.totals
    ]
    return [
        f"Highest U-score: {best[0]}. Highest CEC2026 score: {best[1]}. "
        "Both depend on who else is in the field."
    ]


def _cautions(study: Study) -> list[str]:
    return [
        ", ".join(a for a in study.algorithms if caution in cautions(study.of(a)))
        + f" {_WHY_IT_MATTERS[caution]} (marked {caution.mark})."
        for caution in cautions(study.samples.values())
    ]


def _some(labels: list[str], joiner: str = "and") -> str:
    if len(labels) > _MAX_NAMED:
        return f"{len(labels)} of the others"
    return f" {joiner} ".join(filter(None, [", ".join(labels[:-1]), labels[-1]]))


def _place(ranks: Floats, index: int) -> str:
    """Return words like `joint 2nd of 5`."""
    place = 1 + int((ranks < ranks[index]).sum())
    suffixes = {} if place % 100 // 10 == 1 else {1: "st", 2: "nd", 3: "rd"}
    joint = "joint " if (ranks == ranks[index]).sum() > 1 else ""
    return f"{joint}{place}{suffixes.get(place % 10, 'th')} of {len(ranks)}"
