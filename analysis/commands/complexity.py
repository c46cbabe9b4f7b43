"""`complexity`: an algorithm's own cost, by the CEC2017 and CEC2024 rules."""

import argparse
from collections.abc import Callable
from dataclasses import replace
from statistics import fmean

import numpy as np
from threadpoolctl import threadpool_limits

from analysis.commands import options
from analysis.load.filters import Numbers, as_numbers
from analysis.load.labels import Labels, as_labels
from analysis.show.tables.grid import Grid, cells
from analysis.show.tables.table import Row, Table, show
from cython_core import instruction_set
from cython_core._timing import reference_loop
from cython_core.function import BatchFunction
from rde_mpi.algorithms import Entry, parse_entry
from rde_mpi.console import count, say
from rde_mpi.experiment import ReadyRun, carry_out, cpu_name, cpu_seconds, describe_series
from rde_mpi.parallel import Worker, employing
from rde_mpi.problems import Problem, suite_problems
from rde_mpi.store import Floats

_CEC2017_FUNCTION = 18
_CEC2017_EVALS = 200_000
_CEC2024_EVALS = 10_000
_REPEATS = 5


def complexity(
    *, algorithm: Labels = None, functions: Numbers = None, dim: Numbers = None
) -> Table:
    """Time algorithms (by default `rde`, at D = 30) on one core. Times are CPU seconds.

    `functions` are those that the CEC2024 figure is averaged over.
    """
    given = as_labels(algorithm) or ["rde"]
    numbers, dims = as_numbers(functions, "--functions"), as_numbers(dim, "--dim")
    problems = suite_problems("cec2017", sorted(numbers or ()), None, sorted(dims or ()))
    first, second = [], []
    with employing(Worker()) as (worker,):
        ask = worker.ask
        entries = [parse_entry(each, ask) for each in given]
        cases = [
            (entry.fitted(d, _CEC2024_EVALS, ask), entry.fitted(d, _CEC2017_EVALS, ask), d)
            for entry in entries
            for d in sorted({p.dim for p in problems})
        ]
        t0 = ask(_time_reference)
        for short, long, d in cases:
            say(f"Timing {long.label} at D = {d} ...")
            t1, t2 = ask(_times, long, Problem("cec2017", _CEC2017_FUNCTION, 1, d), _CEC2017_EVALS)
            first.append(_row("cec2017", long, d, t0, t1, t2))
            times = [ask(_times, short, p, _CEC2024_EVALS) for p in problems if p.dim == d]
            t1, t2 = map(fmean, zip(*times, strict=True))
            second.append(_row("cec2024", short, d, None, t1, t2))
    grids = [
        _grid(
            f"Complexity by the CEC2017 rules: {_CEC2017_EVALS:,} evaluations of F18",
            first,
            ["t0", "t1", "t2"],
            "(T2-T1)/T0",
        ),
        _grid(
            f"Complexity by the CEC2024 rules: {_CEC2024_EVALS:,} evaluations, "
            f"mean of {count(len(times), 'function')}",
            second,
            ["t1", "t2"],
            "(T2-T1)/T1",
        ),
    ]
    grids[-1].legend.append(
        "T0: the reference arithmetic. T1: the evaluations alone, in the algorithm's own batches. "
        f"T2: a whole run. Each is the mean CPU time of {_REPEATS}, on one core of {cpu_name()} "
        f"({instruction_set()})."
    )
    return Table(first + second, grids)


def _time_reference() -> float:
    return fmean(_seconds(reference_loop) for _ in range(_REPEATS))


def _times(entry: Entry, problem: Problem, max_evals: int) -> tuple[float, float]:
    """Return T1, the seconds of a run's evaluations alone, and T2, those of a whole run."""
    series = describe_series(entry, problem, max_evals, seed=0)
    function = problem.build().function
    sizes = carry_out(entry, problem, series, 0, _batch_sizes)  # which also loads any BLAS
    points = np.random.default_rng(0).uniform(-100, 100, (max(sizes), problem.dim))

    def evaluate(batches: list[Floats]) -> float:
        def each() -> None:
            for batch in batches:
                function(batch)

        return fmean(_seconds(each) for _ in range(_REPEATS))

    with threadpool_limits(1):
        # A compiled run pays nothing for calls from Python; empty batches show what they cost.
        t1 = evaluate([points[:size] for size in sizes]) - evaluate([points[:0]] * len(sizes))
        return t1, fmean(
            carry_out(entry, problem, series, repeat, lambda run: _seconds(run.optimize))
            for repeat in range(_REPEATS)
        )


def _batch_sizes(run: ReadyRun) -> list[int]:
    sizes = []

    def watched(points: Floats) -> Floats:
        sizes.append(len(points))
        return run.landscape.function(points)

    landscape = run.landscape._replace(function=BatchFunction(watched, run.series.dim))
    replace(run, landscape=landscape).optimize()
    return sizes


def _seconds(work: Callable[[], object]) -> float:
    start = cpu_seconds()
    work()
    return cpu_seconds() - start


def _row(rules: str, entry: Entry, dim: int, t0: float | None, t1: float, t2: float) -> Row:
    unit = t1 if t0 is None else t0
    figure = (t2 - t1) / unit if unit > 0 else float("nan")
    times = {"t0": t0, "t1": t1, "t2": t2}
    return {"rules": rules, "algorithm": entry.label, "dim": dim, **times, "complexity": figure}


def _grid(title: str, rows: list[Row], times: list[str], figure: str) -> Grid:
    body = [
        cells(
            row["algorithm"],
            row["dim"],
            *(f"{1000 * row[name]:,.2f}" for name in times),
            f"{row['complexity']:.2f}",
        )
        for row in rows
    ]
    return Grid(title, ["Algorithm", "D", *(f"{t.upper()} (ms)" for t in times), figure], body)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--algorithm", nargs="+", action="extend", help="as for the harness (default: rde)"
    )
    parser.add_argument("--dim", metavar="10,30", help="the dimensions (default: 30)")
    parser.add_argument(
        "--functions", metavar="1,3-30", help="those of the CEC2024 figure (default: all 29)"
    )
    options.add_layout(parser, has_means=False)


def run(args: argparse.Namespace) -> None:
    show(complexity(**options.filters(args)), **options.layout(args))
