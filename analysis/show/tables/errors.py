"""The table of `summary`: one algorithm's results on each function."""

import math

from analysis.load.outcomes import Outcome, Outcomes
from analysis.load.samples import quantity, span
from analysis.load.study import Study
from analysis.show.tables import by_function
from analysis.show.tables.grid import Cell, Grid, cells, scientific
from analysis.show.tables.table import Row
from rde_mpi.store import evals_to_reach


def summarise(
    study: Study, found: Outcomes, label: str, target: float | None = None
) -> tuple[list[Row], Grid]:
    """Tabulate one algorithm of a study of one setting."""
    own = [outcome for (algorithm, _), outcome in found.of.items() if algorithm == label]
    samples = [outcome.sample for outcome in own]
    setting = samples[0].problem.setting
    header, names = by_function.row_names(samples)
    counts = ["Runs", "Feasible"] if study.has_constraints else ["Runs"]
    grid = Grid(
        f"{label}: {quantity(samples)} on {setting}{found.when}",
        [*header, *counts, "Mean", "SD", "Median", "Best", "Worst"],
        [],
        legend=by_function.results_legend(samples),
        caveats=list(found.caveats),
    )
    has_designs = any(sample.problem.variant for sample in samples)
    if has_designs:
        grid.header.append("Best known")
    has_infeasible = any(outcome.n_infeasible for outcome in own)
    if has_infeasible:
        grid.header.append("Violation")
        grid.legend.append("Violation: the mean over the infeasible runs.")
    if target is not None:
        goal = f"{target:g} above the best known value" if has_designs else f"{target:g}"
        grid.header += ["Success", "ERT"]
        grid.legend.append(
            f"Success: runs that reached {goal}. ERT: expected evaluations to reach it."
        )
    floor = max((sample.floor for sample in samples if sample.has_optimum), default=0)
    if target is not None and 0 < target < floor:
        grid.caveats.append(
            f"Errors below {floor:g} count as 0, and so as reaching {target:g}; "
            "a lower --floor tells them apart."
        )
    rows: list[Row] = [
        _row(outcome, target) | {"extras": by_function.extra_columns(study, outcome)}
        for outcome in own
    ]
    if any(row.get("ert_is_exact") is False for row in rows):
        grid.caveats.append(
            f"Some runs of {label} do not say which evaluation reached {target:g}. The next "
            "known one is used, so their ERT may be a little too high."
        )
    for outcome, row in zip(own, rows, strict=True):
        sample = outcome.sample
        keys = [(algorithm, sample.problem) for algorithm in study.algorithms]
        rivals = [found.of[key] for key in keys if key in found.of]
        line = names[sample.problem] + cells(span([sample.n_runs]))
        if study.has_constraints:
            line.append(by_function.feasible_cell(outcome))
        _, sd, *others = outcome.description
        line += [by_function.mean_cell(outcome, rivals), Cell(scientific(sd))]
        line += cells(*(by_function.written(x, outcome, rivals) for x in others))
        if has_designs:
            variant = sample.problem.variant
            line += cells(variant and by_function.written(variant.optimum, outcome, rivals))
        if has_infeasible:
            line += cells(scientific(outcome.mean_violation) if outcome.n_infeasible else "")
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
        **by_function.statistics(outcome),
        "instance": problem.instance,
        "evals": outcome.evals,
        "quantity": sample.quantity,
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
    reached = outcome.results <= sample.sign * target
    floor = sample.floor if sample.has_optimum else 0
    total, n_inexact = 0, 0
    for run, is_success in zip(sample.runs, reached, strict=True):
        evals, is_exact = evals_to_reach(run, target, floor) if is_success else (None, True)
        total += min(evals or run.n_evals, outcome.evals)
        n_inexact += not is_exact
    ert = float(total / reached.sum()) if reached.any() else math.inf
    return {"success_rate": float(reached.mean()), "ert": ert, "ert_is_exact": not n_inexact}
