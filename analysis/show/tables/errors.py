"""The table of `summary`: one algorithm's results on each function."""

import math

from analysis.load.outcomes import Outcome, Outcomes
from analysis.load.samples import quantity, span
from analysis.load.study import Study
from analysis.show.tables import by_function
from analysis.show.tables.grid import Grid, cells, scientific
from analysis.show.tables.table import Row
from rde_mpi.store import evals_to_reach


def summarise(
    study: Study, found: Outcomes, label: str, target: float | None = None
) -> tuple[list[Row], Grid]:
    """Tabulate one algorithm of a study of one setting."""
    own = [outcome for (algorithm, _), outcome in found.of.items() if algorithm == label]
    samples = [outcome.sample for outcome in own]
    setting = samples[0].problem.setting
    grid = Grid(
        f"{label}: {quantity(samples)} on {setting}{found.when}",
        ["Function", "Runs", "Mean", "SD", "Median", "Best", "Worst"],
        [],
        legend=by_function.results_legend(samples),
        caveats=list(found.caveats),
    )
    if target is not None:
        grid.header += ["Success", "ERT"]
        grid.legend.append(
            f"Success: runs that reached {target:g}. ERT: expected evaluations to reach it."
        )
    floor = samples[0].floor
    if target is not None and 0 < target < floor and quantity(samples) == "error":
        grid.caveats.append(
            f"Errors below {floor:g} count as 0, and so as reaching {target:g}; "
            "a lower --floor tells them apart."
        )
    rows = [_row(outcome, target) for outcome in own]
    if any(row.get("ert_is_exact") is False for row in rows):
        grid.caveats.append(
            f"Some runs of {label} do not say which evaluation reached {target:g}. The next "
            "known one is used, so their ERT may be a little too high."
        )
    for outcome, row in zip(own, rows, strict=True):
        sample = outcome.sample
        keys = [(algorithm, sample.problem) for algorithm in study.algorithms]
        line = [
            *cells(sample.problem.name, span([sample.n_runs])),
            by_function.mean_cell(outcome, [found.of[key] for key in keys if key in found.of]),
            *cells(*(scientific(x, by_function.digits(sample)) for x in outcome.description[1:])),
        ]
        if target is not None:
            rate = row["success_rate"]
            line += cells("n/a" if rate is None else f"{rate:.0%}", scientific(row["ert"]))
        grid.body.append(line)
    return rows, grid


def _row(outcome: Outcome, target: float | None) -> Row:
    sample, problem = outcome.sample, outcome.sample.problem
    outside = [run.n_out_of_bounds for run in sample.runs if run.n_out_of_bounds is not None]
    row = {
        "algorithm": sample.algorithm,
        **by_function.problem_columns(problem),
        "max_evals": problem.max_evals,
        "runs": sample.n_runs,
        **outcome.description._asdict(),
        "instance": problem.instance,
        "evals": outcome.evals,
        "quantity": quantity([sample]),
        "runs_outside_box": sum(n > 0 for n in outside) if outside else None,
    }
    if target is not None:
        row |= _success(outcome, target)
    return row | by_function.caution_columns([sample]) | {"params": sample.params}


def _success(outcome: Outcome, target: float) -> Row:
    """Return the success rate, and all evaluations spent before the target per success."""
    if not outcome.sample.runs:
        return dict.fromkeys(("success_rate", "ert", "ert_is_exact"))
    sample = outcome.sample
    reached = outcome.results <= target
    floor = sample.floor if sample.has_optimum else 0
    total, n_inexact = 0, 0
    for run, is_success in zip(sample.runs, reached, strict=True):
        evals, is_exact = evals_to_reach(run, target, floor) if is_success else (None, True)
        total += min(evals or run.n_evals, outcome.evals)
        n_inexact += not is_exact
    ert = float(total / reached.sum()) if reached.any() else math.inf
    return {"success_rate": float(reached.mean()), "ert": ert, "ert_is_exact": not n_inexact}
