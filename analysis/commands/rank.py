"""`rank`: Friedman mean ranks and the competitions' scores."""

import argparse

from analysis.commands import options
from analysis.judge.duels import absences, nothing_to_compare
from analysis.judge.official import official_score, official_scores
from analysis.judge.overall import rank_overall
from analysis.judge.ranking import Contest, competition_scores, rank_algorithms
from analysis.load.filters import Functions, Numbers
from analysis.load.outcomes import Checkpoint, outcomes, read_all_curves
from analysis.load.problems import Setting
from analysis.load.samples import USUAL_FLOOR
from analysis.load.study import Labels, load_study, with_baseline
from analysis.show.tables.grid import Grid
from analysis.show.tables.mean_ranks import tabulate_ranking
from analysis.show.tables.standings import official_grid, overall_grid
from analysis.show.tables.table import Row, Table, show
from rde_mpi.errors import InputError
from rde_mpi.store import Source

_TIES = ("mean", "listed")


def rank(
    *paths: Source,
    algorithm: Labels = None,
    functions: Functions = None,
    dim: Numbers = None,
    at: Checkpoint = None,
    alpha: float = 0.05,
    ties: str = "mean",
    baseline: str | None = None,
    numbering: str = "cec2017",
    floor: float = USUAL_FLOOR,
) -> Table:
    """Rank the algorithms by Friedman's test, the CEC2024 U-score and the CEC2026 score.

    In the U-score tied runs share their "mean" rank; with `ties="listed"` the algorithm listed
    first gets the higher one, as in the organisers' script. Each algorithm's head-to-head
    share is against `baseline`, by default the first. CEC2020 and CEC2022 also get their own
    scores, and several suites, dimensions or budgets one overall ranking.
    """
    options.check_alpha(alpha)
    if ties not in _TIES:
        raise InputError(f"there is no tie rule {ties!r}; use {' or '.join(_TIES)}")
    study = load_study(
        paths,
        algorithm=algorithm,
        functions=functions,
        dim=dim,
        baseline=baseline,
        numbering=numbering,
        floor=floor,
    )
    baseline = with_baseline(study, baseline, algorithm)[1]
    rows: dict[Setting, list[Row]] = {}
    grids, unranked = [], []
    contests: list[Contest] = []
    for setting, part in study.by_setting().items():
        found = outcomes(part, at) if len(part.algorithms) > 1 else None
        ranking = found and rank_algorithms(part, found, alpha)
        if found and ranking:
            curves = read_all_curves(part)
            scores = competition_scores(ranking, found, curves, ties_by_order=ties == "listed")
            rows[setting], grid = tabulate_ranking(ranking, scores, found, curves, baseline)
            grids.append(grid)
            contests.append(Contest(found, ranking))
        elif found:
            unranked.append(f"Not ranked on {setting}: no function has runs of all algorithms.")
    if not rows and unranked:
        raise InputError(
            "ranking needs a function with runs of every algorithm, and at least two algorithms "
            "(imported means do not count); choose with --algorithm, or see `summary`"
        )
    if not rows:
        raise nothing_to_compare(study)
    caveats = absences(study) + unranked + study.caveats
    grids += _across_settings(contests, rows, caveats)
    return Table([row for own in rows.values() for row in own], grids, caveats)


def _across_settings(
    contests: list[Contest], rows: dict[Setting, list[Row]], caveats: list[str]
) -> list[Grid]:
    """Return the official scores and the overall ranking, and add both to the rows."""
    scores, overall = official_scores(contests), rank_overall(contests)
    totals = {contest.setting: score.totals for score in scores for contest in score.contests}
    alone = {c.setting: score.totals for c in contests if (score := official_score([c]))}
    ranks = (
        dict(zip(overall.algorithms, overall.mean_ranks.tolist(), strict=True)) if overall else {}
    )
    for setting, row in ((setting, row) for setting, own in rows.items() for row in own):
        label = row["algorithm"]
        if scores:
            row["official_score"] = alone.get(setting, {}).get(label)
            row["official_total"] = totals.get(setting, {}).get(label)
        if overall:
            row["overall_mean_rank"] = ranks.get(label)
            row["passes"] = "; ".join(b for a, b in overall.swaps(setting) if a == label)
    if len(contests) > 1 and not overall:
        caveats.append("No overall ranking: no two algorithms have runs in every setting.")
    return [*map(official_grid, scores), *([overall_grid(overall, contests)] if overall else [])]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_selection(parser)
    parser.add_argument(
        "--baseline", metavar="LABEL", help="the opponent in the shares (default: the first)"
    )
    options.add_alpha(parser)
    parser.add_argument(
        "--ties",
        choices=_TIES,
        default="mean",
        help="in the U-score, tied runs share their mean rank (the default), or the algorithm "
        "listed first wins, as in the organisers' script",
    )
    options.add_checkpoint(parser)
    options.add_numbering(parser)
    options.add_floor(parser)
    options.add_layout(parser, has_means=False)


def run(args: argparse.Namespace) -> None:
    own = options.keywords(args, "at", "alpha", "ties", "baseline")
    show(rank(*args.paths, **options.filters(args), **own), **options.layout(args))
