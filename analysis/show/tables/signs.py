"""The table of `compare`: each algorithm's mean and SD, and the baseline's signs."""

from typing import NamedTuple

from analysis.judge.duels import Duel, Verdict
from analysis.load.outcomes import Outcomes
from analysis.load.problems import Problem, name_functions
from analysis.load.samples import quantity, span
from analysis.load.study import Study
from analysis.show.tables import by_function
from analysis.show.tables.grid import Cell, Grid, probability, scientific

_SIGNS = {"win": "+", "tie": "=", "loss": "-"}
_TOTALS = ["Runs", "W/T/L", "Signed-rank", "p"]


class _Block(NamedTuple):
    """The columns under one heading."""

    algorithm: str
    heading: str
    header: list[str]
    rows: list[list[Cell]]
    totals: list[str]  # one for each of `_TOTALS`


def comparison_grid(
    study: Study,
    found: Outcomes,
    baseline: str,
    duels: dict[str, Duel],
    *,
    effect_size: bool = False,
    signs_first: bool = False,
) -> Grid:
    """The signs have a heading of their own: beside a rival's mean, a + would read as praise."""
    samples = [outcome.sample for outcome in found.of.values()]
    labels = list(dict.fromkeys(sample.algorithm for sample in samples))
    problems = sorted({sample.problem for sample in samples})
    columns = ["Mean", "SD", "Feasible"] if study.has_constraints else ["Mean", "SD"]
    means = [
        _Block(
            label,
            label,
            columns,
            [_results(found, labels, label, problem)[: len(columns)] for problem in problems],
            [span(sample.n_runs for sample in study.of(label)), "", "", ""],
        )
        for label in labels
    ]
    n_columns = 2 if effect_size else 1
    signs = [
        _Block(
            rival,
            f"{baseline} against",
            [rival, "A12"] if effect_size else [rival],
            [_sign(duel.verdicts.get(problem))[:n_columns] for problem in problems],
            ["", *_totals(duel)],
        )
        for rival, duel in duels.items()
        if duel.verdicts
    ]
    header, row_names = by_function.row_names(samples)
    names = _Block("", "", header, [row_names[problem] for problem in problems], _TOTALS)
    blocks = [names, *(signs + means if signs_first else means + signs)]
    footer = zip(*(block.totals for block in blocks), strict=True)
    return Grid(
        f"{baseline} against the others: {quantity(samples)} on {problems[0].setting}{found.when}",
        [name for block in blocks for name in block.header],
        [[cell for block in blocks for cell in block.rows[i]] for i in range(len(problems))],
        groups=[(block.heading, len(block.header)) for block in blocks],
        footer=[list(line) for line in footer if any(line[1:])],
        bundles=[[i for i, block in enumerate(blocks) if block.algorithm == a] for a in labels],
        legend=_legend(baseline, duels, effect_size) + by_function.results_legend(samples),
        caveats=found.caveats + _caveats(study, baseline, duels),
    )


def _results(found: Outcomes, labels: list[str], label: str, problem: Problem) -> list[Cell]:
    present = {a: found.of[a, problem] for a in labels if (a, problem) in found.of}
    if label not in present:
        return [Cell()] * 3
    own = present[label]
    mean, sd = by_function.mean_cell(own, present.values()), Cell(scientific(own.description.sd))
    return [mean, sd, by_function.feasible_cell(own)]


def _sign(verdict: Verdict | None) -> list[Cell]:
    if verdict is None:
        return [Cell(), Cell()]
    mark = "?" if verdict.too_few else ""
    sign = Cell(_SIGNS[verdict.outcome], mark=mark, outcome=verdict.outcome)
    return [sign, Cell(f"{verdict.test.effect:.2f}")]


def _totals(against: Duel) -> tuple[str, str, str]:
    overall = against.overall
    if overall is None or overall.too_few:
        return against.tally, "n/a", ""
    return against.tally, _SIGNS[overall.outcome], probability(overall.test.p)


def _legend(baseline: str, duels: dict[str, Duel], effect_size: bool) -> list[str]:
    verdicts = [verdict for against in duels.values() for verdict in against.verdicts.values()]
    if not verdicts:
        return []
    correction = "" if verdicts[0].p_holm is None else ", Holm-corrected over the functions"
    legend = [
        f"Signs: against each rival, {baseline} is better (+), not shown to differ (=) or worse "
        f"(-) by the two-sided Wilcoxon rank-sum test at {verdicts[0].alpha:g}{correction}. "
        "W/T/L counts them. Signed-rank: Wilcoxon's test on the means across functions."
    ]
    if effect_size:
        legend.append(f"A12: the chance that a run of {baseline} beats a run of the other.")
    return legend


def _caveats(study: Study, baseline: str, duels: dict[str, Duel]) -> list[str]:
    caveats = []
    few = [p for d in duels.values() for p, verdict in d.verdicts.items() if verdict.too_few]
    if few:
        caveats.append(
            f"Too few runs for the rank-sum test on {name_functions(few)} (marked ?): "
            "no result could be significant, so these count as ties."
        )
    if short := [rival for rival, d in duels.items() if d.overall and d.overall.too_few]:
        caveats.append(
            f"Too few functions with unlike means for the signed-rank test: {', '.join(short)}."
        )
    if means := [a for a in study.algorithms if any(s.aggregate for s in study.of(a))]:
        caveats.append(f"Imported means and SDs get no rank test: {', '.join(means)}.")
    for label in (baseline, *duels):
        if lacking := [p for p in study.problems if (label, p) not in study.samples]:
            caveats.append(f"Not compared: {label} lacks {name_functions(lacking)}.")
    return caveats
