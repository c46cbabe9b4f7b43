"""`compare`: rank-sum tests of a baseline against each other algorithm."""

import argparse

from analysis.commands import options
from analysis.judge.duels import Duel, Verdict, absences, duels_of, nothing_to_compare
from analysis.load.filters import Functions, Numbers
from analysis.load.outcomes import Checkpoint, Outcomes, outcomes
from analysis.load.problems import Problem
from analysis.load.samples import USUAL_FLOOR
from analysis.load.study import Labels, Study, load_study, with_baseline
from analysis.show.tables import by_function
from analysis.show.tables.signs import comparison_grid
from analysis.show.tables.table import Row, Table, show
from rde_mpi.store import Source


def compare(
    *paths: Source,
    baseline: str | None = None,
    algorithm: Labels = None,
    functions: Functions = None,
    dim: Numbers = None,
    at: Checkpoint = None,
    alpha: float = 0.05,
    holm: bool = False,
    effect_size: bool = False,
    numbering: str = "cec2017",
    floor: float = USUAL_FLOOR,
) -> Table:
    """Test `baseline`, by default the first algorithm, against each other on each function.

    The test is the two-sided Wilcoxon rank-sum test, and a win is the baseline's. `holm` corrects
    each pair's tests for the number of functions. `effect_size` shows Vargha and Delaney's A12.
    """
    options.check_alpha(alpha)
    study = load_study(
        paths,
        algorithm=algorithm,
        functions=functions,
        dim=dim,
        baseline=baseline,
        numbering=numbering,
        floor=floor,
    )
    study, baseline = with_baseline(study, baseline, algorithm)
    rows, grids = [], []
    for part in study.by_setting().values():
        if not any(len(part.on(sample.problem)) > 1 for sample in part.of(baseline)):
            continue
        found = outcomes(part, at)
        duels = duels_of(baseline, found, alpha=alpha, holm=holm)
        rows += _rows(part, found, baseline, duels)
        grids.append(comparison_grid(part, found, baseline, duels, effect_size=effect_size))
    if not rows:
        raise nothing_to_compare(study)
    return Table(rows, grids, absences(study) + study.caveats)


def _rows(study: Study, found: Outcomes, baseline: str, duels: dict[str, Duel]) -> list[Row]:
    return [
        _row(study, found, baseline, rival, problem, duels[rival])
        for rival, problem in found.of
        if rival != baseline and (baseline, problem) in found.of
    ]


def _row(
    study: Study, found: Outcomes, baseline: str, rival: str, problem: Problem, against: Duel
) -> Row:
    verdict = against.verdicts.get(problem)
    overall = against.overall if against.overall and not against.overall.too_few else None
    extras: Row = {}
    row = {
        "baseline": baseline,
        "algorithm": rival,
        **by_function.problem_columns(problem),
        "p_value": verdict and verdict.test.p,
        "outcome": verdict and verdict.outcome,
        "p_holm": verdict and verdict.p_holm,
        "a12": verdict and verdict.test.effect,
        "note": _note(verdict),
        "instance": problem.instance,
        "max_evals": problem.max_evals,
        "evals": found.of[rival, problem].evals,
    }
    for prefix, label in (("baseline_", baseline), ("", rival)):
        outcome = found.of[label, problem]
        row[f"{prefix}runs"] = outcome.sample.n_runs
        row |= {prefix + name: by_function.statistics(outcome)[name] for name in ("mean", "sd")}
        row[f"{prefix}left_box"] = outcome.sample.left_box
        extras |= by_function.extra_columns(study, outcome, prefix)
    row["signed_rank_p"] = overall and overall.test.p
    row["signed_rank_outcome"] = overall and overall.outcome
    for prefix, label in (("baseline_", baseline), ("", rival)):
        row |= by_function.caution_columns([found.of[label, problem].sample], prefix)
    return row | {"params": found.of[rival, problem].sample.params, "extras": extras}


def _note(verdict: Verdict | None) -> str | None:
    if verdict is None:
        return "imported mean: no test"
    return "too few runs" if verdict.too_few else None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_selection(parser)
    options.add_comparison(parser)
    parser.add_argument(
        "--effect-size", action="store_true", help="show Vargha and Delaney's A12 (CSV always does)"
    )
    options.add_checkpoint(parser)
    options.add_numbering(parser)
    options.add_floor(parser)
    options.add_layout(parser)


def run(args: argparse.Namespace) -> None:
    own = options.keywords(args, "baseline", "at", "alpha", "holm", "effect_size")
    show(compare(*args.paths, **options.filters(args), **own), **options.layout(args))
