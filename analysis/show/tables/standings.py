"""The tables that reach across settings: official scores, and the overall ranking."""

from collections.abc import Sequence

from scipy.stats import rankdata

from analysis.judge.official import Official
from analysis.judge.overall import Overall
from analysis.judge.ranking import Contest
from analysis.load.samples import Sample, cautions
from analysis.show.tables import by_function
from analysis.show.tables.grid import Cell, Grid, cells, probability
from rde_mpi.console import count
from rde_mpi.store import Floats

_MAX_SWAPS = 6


def official_grid(score: Official) -> Grid:
    parts = score.parts if len(score.parts) > 1 else {}
    totals = score.totals
    body = [
        [
            Cell(label, mark=by_function.marks(_samples(score.contests, [label]))),
            *cells(*(f"{own[score.algorithms.index(label)]:.1f}" for own in parts.values())),
            Cell(f"{totals[label]:.1f}", bold=totals[label] == max(totals.values())),
        ]
        for label in sorted(totals, key=lambda label: -totals[label])
    ]
    legend = [score.legend, *_marks_legend(score.contests, score.algorithms)]
    header = ["Algorithm", *parts, "Score"]
    return Grid(score.title, header, body, legend=legend, caveats=list(score.caveats))


def overall_grid(overall: Overall, contests: Sequence[Contest]) -> Grid:
    def line(
        name: str, n_functions: int, ranks: Floats, remark: str, marks: list[str]
    ) -> list[Cell]:
        places = rankdata(ranks, method="min")
        standings = [
            Cell(f"{rank:.2f} ({place})", bold=place == 1, mark=mark)
            for rank, place, mark in zip(ranks, places, marks, strict=True)
        ]
        return [*cells(name, n_functions), *standings, Cell(remark)]

    def marks_in(own: Sequence[Contest]) -> list[str]:
        return [by_function.marks(_samples(own, [label])) for label in overall.algorithms]

    body = [line("All settings", overall.n_functions, overall.mean_ranks, "", marks_in(contests))]
    for contest in contests:
        ranks, name = overall.ranks[contest.setting], f"{contest.setting}{contest.found.when}"
        remark = "changes" if overall.swaps(contest.setting) else "holds"
        body.append(line(name, len(ranks), ranks.mean(axis=0), remark, marks_in([contest])))
    return Grid(
        f"Overall ranks across {count(len(contests), 'setting')}",
        ["Setting", "Functions", *overall.algorithms, "Order"],
        body,
        legend=[
            "Mean rank (and place); lower is better. Every function of every setting counts once. "
            + overall_test(overall),
            *order_changes(overall),
            *_marks_legend(contests, overall.algorithms),
        ],
        caveats=list(overall.caveats),
    )


def overall_test(overall: Overall) -> str:
    test = "Wilcoxon signed-rank" if len(overall.algorithms) == 2 else "Friedman"
    return (
        f"{test} test on the means: p = {probability(overall.p)}. It takes them as independent, "
        "which a function at several dimensions or budgets is not, so p may be too low."
    )


def order_changes(overall: Overall) -> list[str]:
    lines = []
    for setting in overall.ranks:
        if swaps := [f"{first} passes {second}" for first, second in overall.swaps(setting)]:
            more = f", and {len(swaps) - _MAX_SWAPS} more" if len(swaps) > _MAX_SWAPS else ""
            lines.append(f"On {setting}: {', '.join(swaps[:_MAX_SWAPS])}{more}.")
    return lines or ["No setting reverses the order of any two algorithms."]


def _samples(contests: Sequence[Contest], labels: list[str]) -> list[Sample]:
    return [
        contest.found.of[label, problem].sample
        for contest in contests
        for problem in contest.ranking.problems
        for label in labels
    ]


def _marks_legend(contests: Sequence[Contest], labels: list[str]) -> list[str]:
    return [caution.legend for caution in cautions(_samples(contests, labels))]
