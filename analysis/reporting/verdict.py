"""Say in words who wins, and by which test."""

from analysis.comparison import Duel, Verdict, duels_of
from analysis.outcomes import Outcomes
from analysis.ranking import Ranking
from analysis.stats import significance
from analysis.tables.grid import probability
from analysis.tables.results import name_functions
from rde_mpi.console import count

_MAX_TALLIES = 5  # against the next best; more would bury the verdict


def verdict(
    found: Outcomes, ranking: Ranking | None, alpha: float, holm: bool
) -> tuple[str, list[str]]:
    """Return a headline and the points that support it."""
    if ranking is None:
        return _without_rivals(found)
    if len(ranking.problems) == 1:
        headline, points = _on_one_problem(found, ranking, alpha)
        return headline, points + ranking.caveats + _outside(found)
    leader = ranking.algorithms[ranking.best_first[0]]
    duels = duels_of(leader, found, alpha=alpha, holm=holm)
    if len(ranking.algorithms) == 2:
        rival = ranking.algorithms[ranking.best_first[1]]
        headline, points = _of_two(leader, rival, duels[rival])
    else:
        headline, points = _of_many(ranking, alpha)
    nearest = [ranking.algorithms[i] for i in ranking.best_first[1 : 1 + _MAX_TALLIES]]
    tallies = "; ".join(f"{duels[rival].tally} against {rival}" for rival in nearest)
    points.append(
        f"Function by function (Wilcoxon rank-sum test at {alpha:g}"
        f"{', Holm-corrected' if holm else ''}), {leader} wins/ties/loses {tallies}."
    )
    if few := [p for d in duels.values() for p, each in d.verdicts.items() if each.too_few]:
        points.append(f"There are too few runs for that test on {name_functions(few)}.")
    if ranking.scores is not None:
        best = [
            " and ".join(
                a for a, s in zip(ranking.algorithms, scores, strict=True) if s == scores.max()
            )
            for scores in ranking.scores
        ]
        points.append(f"Highest U-score: {best[0]}. Highest CEC2026 score: {best[1]}.")
    return headline, points + ranking.caveats + _outside(found)


def _on_one_problem(found: Outcomes, ranking: Ranking, alpha: float) -> tuple[str, list[str]]:
    """Tests across functions have nothing to work on, so the runs decide."""
    (problem,) = ranking.problems
    runs = {label: found.of[label, problem].results for label in ranking.algorithms}
    tests = {
        a: {b: significance.rank_sum(runs[a], runs[b], found.are_errors) for b in runs if b != a}
        for a in runs
    }
    leader = max(tests, key=lambda label: sum(test.effect for test in tests[label].values()))
    adjusted = significance.holm([test.p for test in tests[leader].values()])
    verdicts = {
        rival: Verdict(test, p, alpha)
        for (rival, test), p in zip(tests[leader].items(), adjusted, strict=True)
    }
    listed = "; ".join(f"{b}, p = {probability(each.p_holm)}" for b, each in verdicts.items())
    points = [f"Wilcoxon rank-sum test at {alpha:g}, Holm-corrected, of {leader} against {listed}."]
    if any(each.too_few for each in verdicts.values()):
        points.append("There are too few runs for that test.")
    if all(each.outcome == "win" for each in verdicts.values()):
        return f"{leader} wins on {problem.name}.", points
    return f"No algorithm is significantly ahead of all others on {problem.name}.", points


def _of_two(leader: str, rival: str, duel: Duel) -> tuple[str, list[str]]:
    test = "Wilcoxon signed-rank test on the means"
    if duel.overall is None or duel.overall.too_few:
        return "No overall winner can be named.", [f"Too few functions differ for the {test}."]
    functions = count(len(duel.verdicts), "function")
    point = f"{test} of {functions}: p = {probability(duel.overall.test.p)}."
    headlines = {
        "win": f"{leader} beats {rival}.",
        "loss": f"{rival} beats {leader}.",
        "tie": f"Neither {leader} nor {rival} is significantly better overall.",
    }
    return headlines[duel.overall.outcome], [point]


def _of_many(ranking: Ranking, alpha: float) -> tuple[str, list[str]]:
    test = ranking.friedman
    first, *others = ranking.best_first
    leader = ranking.algorithms[first]
    points = [
        f"Friedman test on the means of {count(len(ranking.problems), 'function')}: "
        f"p = {probability(test.p)}. The best mean rank among {len(ranking.algorithms)} "
        f"algorithms is {test.mean_ranks[first]:.2f}, of {leader}."
    ]
    if test.p >= alpha:
        return "No algorithm is significantly better overall.", points
    p_values = test.p_against_best()
    level = [ranking.algorithms[i] for i in others if (p_values[i] or 0) >= alpha]
    behind = [ranking.algorithms[i] for i in others if ranking.algorithms[i] not in level]
    if behind:
        points.append(f"Holm's post-hoc test at {alpha:g} puts it ahead of {', '.join(behind)}.")
    if not level:
        return f"{leader} wins: it is significantly ahead of every other algorithm.", points
    points.append(
        f"Holm's post-hoc test at {alpha:g} does not separate it from {', '.join(level)}."
    )
    close = " or ".join(level) if len(level) < 4 else f"{len(level)} of the others"
    return f"{leader} ranks first, but is not significantly ahead of {close}.", points


def _without_rivals(found: Outcomes) -> tuple[str, list[str]]:
    labels = list(dict.fromkeys(label for label, _ in found.of))
    points = []
    for label in labels:
        own = [o for (a, _), o in found.of.items() if a == label and o.results.size]
        if own and all(outcome.sample.has_optimum for outcome in own):
            always = [o.sample.problem for o in own if not o.results.any()]
            at_times = [o.sample.problem for o in own if o.results.any() and not o.results.all()]
            points.append(
                f"{label} reached the optimum (an error below 1e-8) in every run on {len(always)} "
                f"of {count(len(own), 'function')}"
                + (f" ({name_functions(always)})" if always else "")
                + (f", and in some runs on {name_functions(at_times)}." if at_times else ".")
            )
    if len(labels) == 1:
        headline = f"Only {labels[0]} is here, so there is no winner to name."
        points.append("Run or import a second algorithm to get tests and ranks.")
    else:
        headline = "No winner can be named."
        points.append(
            "That takes runs of two or more algorithms, and a function that all of them have. "
            "Imported means and SDs get no rank test."
        )
    return headline, points + _outside(found)


def _outside(found: Outcomes) -> list[str]:
    labels = dict.fromkeys(label for (label, _), each in found.of.items() if each.sample.left_box)
    if not labels:
        return []
    return [
        f"{', '.join(labels)} evaluated points outside the search box, "
        "where some functions are lower than anything that a search finds inside."
    ]
