"""The table that ends a job."""

import math
from collections import defaultdict

import numpy as np

from rde_mpi.console import count, format_numbers, format_table, printable
from rde_mpi.experiment.job import Job
from rde_mpi.experiment.progress.oddities import marks
from rde_mpi.parallel import Finished
from rde_mpi.problems import ERROR_FLOOR, beats_best_known, below_optimum_warning
from rde_mpi.store import Caution, Plan


def summary_table(job: Job, finished: list[Finished]) -> str:
    """Return the mean and SD of each algorithm's final errors, or values, on each problem."""
    by_pairing = defaultdict(list)
    for run in sorted(finished):
        by_pairing[run.task.pairing].append(run)
    groups = [
        (job.pairings[number].plan, [run for run in runs if not run.failure])
        for number, runs in by_pairing.items()
    ]
    plans = [plan for plan, _ in groups]
    has_names = any(plan.function_name for plan in plans) or len({p.suite for p in plans}) > 1
    shows_values = any(plan.function_name for plan in plans)
    shows_values |= any(math.isnan(run.error) for _, runs in groups for run in runs)
    columns = {
        "algorithm": [plan.algorithm for plan in plans],
        "D": [str(plan.dim) for plan in plans],
        "problem" if has_names else "F": [_problem(plan, has_names) for plan in plans],
        "runs": [str(len(runs)) for _, runs in groups],
    }
    legends = []
    if any(run.failure for run in finished):
        columns["failed runs"] = [
            str(sum(bool(r.failure) for r in own)) for own in by_pairing.values()
        ]
    if any(run.n_failed for run in finished):
        columns["failed evaluations"] = [f"{sum(r.n_failed for r in runs):,}" for _, runs in groups]
    if any(plan.is_constrained for plan in plans):
        columns["feasible"] = [str(sum(not r.violation for r in runs)) for _, runs in groups]
        legends.append("The mean and SD are those of the feasible runs.")
    statistics = [_mean_and_sd(plan, runs, shows_values) for plan, runs in groups]
    columns["mean value" if shows_values else "mean error"] = [mean for mean, _ in statistics]
    columns["SD"] = [sd for _, sd in statistics]
    columns[""] = [marks(plan, runs) for plan, runs in groups]
    if shows_values and (maximized := dict.fromkeys(p.suite for p in plans if p.maximize)):
        legends.append(f"Higher is better on {', '.join(maximized)}.")
    legends += [caution.legend for caution in Caution if caution.mark in "".join(columns[""])]
    return "\n".join([format_table(list(columns), zip(*columns.values(), strict=True)), *legends])


def _problem(plan: Plan, has_names: bool) -> str:
    if has_names:
        return plan.function_name or plan.suite
    return f"{plan.function}/{plan.instance}" if plan.instance != 1 else str(plan.function)


def _mean_and_sd(plan: Plan, runs: list[Finished], shows_values: bool) -> tuple[str, str]:
    feasible = [run for run in runs if not run.violation]
    if shows_values:
        outcomes = [run.value for run in feasible]
    else:
        outcomes = [0.0 if run.error < ERROR_FLOOR else run.error for run in feasible]
    # Designs differ in their later digits.
    form = ".8g" if shows_values and plan.is_constrained else ".2E"
    with np.errstate(invalid="ignore", over="ignore"):
        mean = format(np.mean(outcomes), form) if outcomes else "-"
        return mean, f"{np.std(outcomes, ddof=1):.2E}" if len(outcomes) > 1 else "-"


def remarks_on_optima(job: Job, finished: list[Finished]) -> list[str]:
    remarks, below = [], []
    for run in finished:
        plan = job.pairings[run.task.pairing].plan
        if plan.function_name and beats_best_known(run.error, run.value):
            remarks.append(
                f"note: run {run.task.run} of {plan.title} found a feasible design of value "
                f"{run.value!r}, below the best known by {-run.error:.3g}; "
                "`python -m analysis best` prints it"
            )
        elif not plan.function_name and run.error < -ERROR_FLOOR:
            below.append(run.error)
    if below:
        remarks.append(f"warning: {below_optimum_warning(min(below))}")
    return remarks


def failed_runs(job: Job, finished: list[Finished]) -> str:
    """Name the runs whose algorithm failed, with the first cause in each series."""
    by_pairing = defaultdict(list)
    for run in sorted(run for run in finished if run.failure):
        by_pairing[run.task.pairing].append(run)
    lines, causes = [], set()
    for number, runs in by_pairing.items():
        which = f"{'runs' if len(runs) > 1 else 'run'} {format_numbers(r.task.run for r in runs)}"
        cause = "as above" if runs[0].failure in causes else runs[0].failure
        causes.add(runs[0].failure)
        lines.append(f"{which} of {printable(job.pairings[number].plan.title)}: {cause}")
    n_failed = sum(map(len, by_pairing.values()))
    return "\n".join([f"the algorithm failed in {count(n_failed, 'run')}", *lines]) if lines else ""
