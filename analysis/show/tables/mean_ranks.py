"""The table of `rank` for one setting: mean ranks, scores and shares."""

from analysis.judge.ranking import Ranking, Scores, head_to_head
from analysis.load.outcomes import AllCurves, Outcomes
from analysis.load.samples import cautions
from analysis.show.tables import by_function
from analysis.show.tables.grid import Cell, Grid, cells, probability
from analysis.show.tables.table import Row
from rde_mpi.console import count


def tabulate_ranking(
    ranking: Ranking, scores: Scores, found: Outcomes, curves: AllCurves, baseline: str
) -> tuple[list[Row], Grid]:
    setting, n = ranking.problems[0].setting, len(ranking.problems)
    baseline = baseline if baseline in ranking.algorithms else ranking.algorithms[0]
    ranks, p_values, totals = ranking.friedman.mean_ranks, ranking.p_against_best, scores.totals
    difference = ranking.critical_difference
    p_name = "p" if ranking.duel else "p (Holm)"
    grid = Grid(
        f"Ranks over {count(n, 'function')} of {setting}{found.when}",
        ["Algorithm", "Mean rank", p_name, "U-score", "CEC2026 score", "Share", "Unrounded"],
        [],
        legend=_legend(ranking, baseline, found.resolutions),
        caveats=ranking.caveats + scores.caveats,
    )
    if ranking.too_few:
        grid.caveats.append("Too few functions: no difference could be significant.")
    has_constraints = any(problem.is_constrained for problem in ranking.problems)
    if has_constraints:
        grid.header.append("Feasible")
        grid.legend.append(
            "Feasible: the runs that found a feasible design. On each function, algorithms are "
            "ranked by that share, then by their violation, then by the mean of the feasible runs. "
            "In the scores, an infeasible run is behind every feasible one."
        )
    rows = []
    for i in ranking.best_first:
        label, mean_rank = ranking.algorithms[i], float(ranks[i])
        own = [found.of[label, problem] for problem in ranking.problems]
        samples = [outcome.sample for outcome in own]
        shares = head_to_head(label, baseline, ranking, found, curves) or (None, None)
        line = [
            Cell(label, mark=by_function.marks(samples)),
            Cell(f"{mean_rank:.2f}", bold=mean_rank == ranks.min()),
            Cell("" if p_values[i] is None else probability(p_values[i])),
        ]
        if totals is None:
            line += [Cell("n/a")] * 2
        else:
            line += [Cell(f"{s[i]:.1f}", bold=s[i] == s.max()) for s in totals]
        blank = "" if label == baseline else "n/a"
        line += cells(*(blank if x is None else f"{x:.1%}" for x in shares))
        extras = {}
        if has_constraints:
            n_feasible, n_runs = sum(o.n_feasible for o in own), sum(len(o.results) for o in own)
            line += cells(f"{n_feasible}/{n_runs}")
            extras["feasible_share"] = n_feasible / n_runs
        grid.body.append(line)
        rows.append(
            {
                "algorithm": label,
                "suite": setting.suite,
                "dim": setting.dim or None,
                "max_evals": setting.max_evals or None,
                "functions": n,
                "mean_rank": mean_rank,
                "friedman_p": ranking.p,
                "p_holm": p_values[i],
                "critical_difference": difference,
                "u_score": None if totals is None else float(totals[0, i]),
                "cec2026_score": None if totals is None else float(totals[1, i]),
                "left_box": any(sample.left_box for sample in samples),
                **by_function.caution_columns(samples),
                "baseline": baseline,
                "share": shares[0],
                "share_unrounded": shares[1],
                "params": samples[0].params,
                "extras": extras,
            }
        )
    ranked = (found.of[a, p].sample for a in ranking.algorithms for p in ranking.problems)
    grid.legend += [caution.legend for caution in cautions(ranked)]
    return rows, grid


def _legend(ranking: Ranking, baseline: str, resolutions: set[float]) -> list[str]:
    if duel := ranking.duel:
        test = f"Wilcoxon signed-rank test on the means: p = {probability(ranking.p)}"
        if duel.outcome != "tie":
            first, second = ranking.algorithms
            test += f", in favour of {first if duel.outcome == 'win' else second}"
    else:
        test = (
            f"Friedman test on the means: p = {probability(ranking.p)}. p (Holm) tests each "
            "algorithm against the best ranked, corrected for all pairs. Nemenyi's critical "
            f"difference at {ranking.alpha:g} is {ranking.critical_difference:.2f}"
        )
    resolution, *others = resolutions
    rounding = f"errors rounded to {resolution:g}" if resolution else "twelve digits"
    if others:
        rounding = "results rounded as for the ranks"
    return [
        f"A lower rank is better. {test}.",
        "The U-score of CEC2024 and the CEC2026 score reward accuracy and speed; higher is better. "
        "Both depend on who else is in the field, as the ranks do.",
        f"Share: the part of the CEC2026 points that an algorithm wins against {baseline} alone, "
        f"with {rounding} and unrounded. 50% is even.",
    ]
