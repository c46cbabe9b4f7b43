"""The tables of points: the best designs, and those whose evaluation failed."""

import math
from collections.abc import Sequence

from analysis.load.samples import Sample, cautions
from analysis.load.study import Study
from analysis.show.tables import by_function
from analysis.show.tables.grid import Cell, Grid, cells
from analysis.show.tables.table import Row
from rde_mpi.store import Run

_FAILURES_PER_SAMPLE = 3


def best_designs(samples: Sequence[Sample]) -> tuple[list[Row], Grid]:
    """Tabulate the samples on one problem, each in a column."""
    problem, variant = samples[0].problem, samples[0].problem.variant
    runs = [min(sample.runs, key=_order) for sample in samples]
    points = [run.best_x.tolist() for run in runs]
    names = variant.variable_names if variant else [f"x{i + 1}" for i in range(problem.dim)]
    # A run that evaluated nothing has no point.
    body = [cells(n, *(_exact(x[i]) if x else "n/a" for x in points)) for i, n in enumerate(names)]
    leader = min(map(_order, runs))
    values = [
        Cell(
            _exact(run.value),
            bold=len(runs) > 1 and run.feasible and _order(run) == leader,
            mark=by_function.marks([sample]),
        )
        for sample, run in zip(samples, runs, strict=True)
    ]
    body.append([Cell("Value"), *values])
    legend = ["Higher is better."] if problem.maximize else []
    if variant:
        legend.append(f"The best known value is {variant.optimum:.12g}.")
    largest = [None if run.max_constraint == -math.inf else run.max_constraint for run in runs]
    if any(g is not None for g in largest):
        body.append(cells("Largest constraint", *(g if g is None else f"{g:.3g}" for g in largest)))
    if problem.is_constrained:
        body.append(cells("Feasible", *("yes" if run.feasible else "no" for run in runs)))
    body.append(cells("Run", *(run.index for run in runs)))
    grid = Grid(
        f"Best designs on {problem.name} ({problem.setting})",
        ["", *(sample.algorithm for sample in samples)],
        body,
        legend=legend + [caution.legend for caution in cautions(samples)],
    )
    if failed := [s.algorithm for s, run in zip(samples, runs, strict=True) if not run.feasible]:
        grid.caveats.append(
            f"No run of {', '.join(failed)} is feasible on {problem.name}: "
            "the design with the least violation is shown, and its value is no result."
        )
    return list(map(_row, samples, runs, largest, points)), grid


def _row(sample: Sample, run: Run, largest: float | None, x: list[float]) -> Row:
    return {
        "algorithm": sample.algorithm,
        **by_function.problem_columns(sample.problem),
        "instance": run.instance,
        "max_evals": run.max_evals,
        "seed": run.seed,
        "run": run.index,
        "value": run.value,
        "error": None if math.isnan(run.error) else run.error,
        "feasible": run.feasible,
        "violation": run.violation,
        "max_constraint": largest,
        "maximize": run.maximize,
        "params": sample.params,
        "extras": {f"x{i}": coordinate for i, coordinate in enumerate(x, start=1)},
    }


def failures(study: Study) -> Grid:
    body = []
    for sample in study.samples.values():
        if not sample.n_failed:
            continue
        first = [
            cells(run.index, each["evaluation"], each["cause"], ", ".join(map(_exact, each["x"])))
            for run in sample.runs
            for each in run.failures or ()
        ]
        totals = cells(sample.algorithm, sample.problem.name, f"{sample.n_failed:,}")
        for line in first[:_FAILURES_PER_SAMPLE] or [[Cell()] * 4]:
            body.append(totals + line)
            totals = [Cell()] * 3
    header = ["Algorithm", "Problem", "Failed", "Run", "Evaluation", "Cause", "Point"]
    legend = ["Failed counts the evaluations of all runs. The first few are listed."]
    return Grid("Failed evaluations", header, body, n_left=len(header), legend=legend)


def _order(run: Run) -> tuple[float, float]:
    value = -run.value if run.maximize else run.value
    return run.violation, math.inf if math.isnan(value) else value


def _exact(number: float) -> str:
    """Write the fewest digits that read back as the same number: one fewer may be infeasible."""
    return repr(float(number)).removesuffix(".0")
