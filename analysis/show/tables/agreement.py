"""The tables of `reproduce`: stored runs beside the published figures."""

import math

from analysis.judge.published import SETTING, Published, published_results
from analysis.load.outcomes import final_outcome
from analysis.load.problems import name_functions
from analysis.load.samples import Sample
from analysis.load.study import Study
from analysis.show.tables import by_function
from analysis.show.tables.grid import Cell, Grid, cells, scientific
from analysis.show.tables.table import Row
from analysis.stats.descriptive import describe
from rde_mpi.algorithms import parse_entry
from rde_mpi.problems import paper_number
from rde_mpi.store import Run

_RDE_PAPER = "arXiv:2404.16280"


def hold_against_published(
    study: Study, *, paper_numbers: bool = False
) -> tuple[list[Row], list[Grid], list[str]]:
    """Return the rows, a grid for each algorithm that qualifies, and why the others do not.

    With `paper_numbers`, a table that reproduces the RDE paper has its numbering too.
    """
    published = published_results()
    rows, grids, skipped = [], [], []
    for label in study.algorithms:
        samples = [s for s in study.of(label) if s.runs and s.problem.setting == SETTING]
        first = samples[0].runs[0] if samples else None
        if first is None:
            skipped.append(f"{label} has no runs on {SETTING}")
        elif first.source_hash or first.algorithm_name not in published:
            skipped.append(f"{label} has no published figures")
        elif not _has_defaults(first):
            skipped.append(f"{label} does not have the default parameters")
        else:
            figures = published[first.algorithm_name]
            pairs = [
                (s, figures[s.problem.function]) for s in samples if s.problem.function in figures
            ]
            if pairs:
                own_rows, grid = _tabulate(label, pairs, paper_numbers)
                rows += own_rows
                grids.append(grid)
            else:
                skipped.append(f"{label} has runs only on functions without published figures")
    return rows, grids, skipped


def _has_defaults(run: Run) -> bool:
    defaults = parse_entry(run.algorithm_name).params(run.dim)
    # An imported run states none.
    return all(defaults.get(name) == value for name, value in run.params.items())


def _tabulate(
    label: str, pairs: list[tuple[Sample, Published]], paper_numbers: bool
) -> tuple[list[Row], Grid]:
    first, source = pairs[0][0], pairs[0][1].source
    is_rde_paper = first.series.algorithm_name == "rde" or _RDE_PAPER in source
    has_both_numbers = paper_numbers and is_rde_paper and not first.problem.is_renumbered
    names = ["Function", "Paper"] if has_both_numbers else ["Function"]
    grid = Grid(
        f"{label} against {source}: error on {SETTING}",
        [*names, *["Runs", "Mean", "SD"] * 2, "Difference", "Tolerance", "Agrees"],
        [],
        groups=[("", len(names)), (label, 3), ("Published", 3), ("", 3)],
        legend=by_function.results_legend([sample for sample, _ in pairs]),
    )
    if has_both_numbers:
        grid.legend.insert(0, "Paper: the function's number, 1-29, in the RDE paper.")
    rows = []
    for sample, theirs in pairs:
        mean, sd, *_ = describe(final_outcome(sample).results)
        n_runs = len(sample.runs)
        tolerance = theirs.tolerance(sd, n_runs)
        agrees = (
            None if n_runs == 1 else math.isfinite(mean) and abs(mean - theirs.mean) <= tolerance
        )
        rows.append(
            {
                "algorithm": label,
                **by_function.problem_columns(sample.problem),
                "runs": n_runs,
                "mean": mean,
                "sd": sd,
                "published_runs": theirs.runs,
                "published_mean": theirs.mean,
                "published_sd": theirs.sd,
                "tolerance": tolerance,
                "agrees": agrees,
                "left_box": sample.left_box,
                "source": source,
                **by_function.caution_columns([sample]),
            }
        )
        numbers = [sample.problem.name, paper_number(SETTING.suite, sample.problem.function)]
        grid.body.append(
            [
                *cells(*numbers[: len(names)], n_runs),
                Cell(scientific(mean, theirs.digits), mark=by_function.marks([sample])),
                *cells(scientific(sd, theirs.digits), theirs.runs),
                *cells(*(scientific(x, theirs.digits) for x in (theirs.mean, theirs.sd))),
                *cells(scientific(mean - theirs.mean, 2), scientific(tolerance, 2)),
                Cell({True: "yes", False: "NO", None: "n/a"}[agrees], bold=agrees is False),
            ]
        )
    if single := [sample.problem for sample, _ in pairs if len(sample.runs) == 1]:
        grid.caveats.append(f"One run of {label} is too few to judge {name_functions(single)}.")
    return rows, grid


def overview(study: Study, rows: list[Row]) -> Grid:
    body = []
    for label in dict.fromkeys(row["algorithm"] for row in rows):
        own = [row for row in rows if row["algorithm"] == label]
        verdicts = [row["agrees"] for row in own if row["agrees"] is not None]
        name = Cell(label, mark=by_function.marks(study.of(label)))
        agreed = f"{sum(verdicts)} of {len(verdicts)}"
        body.append([name, *cells(own[0]["source"], agreed, differing(study, own))])
    rule = (
        "A function agrees when the means differ by at most three standard errors, plus half a "
        "unit of the last published digit, plus 1E-06. Chance alone fails one now and then."
    )
    header = ["Algorithm", "Held against", "Agrees on", "Differs on"]
    return Grid("Agreement with the published results", header, body, n_left=4, legend=[rule])


def differing(study: Study, rows: list[Row]) -> str:
    """Name the functions on which the rows do not agree."""
    functions = {row["function"] for row in rows if row["agrees"] is False}
    return name_functions(
        p for p in study.problems if p.setting == SETTING and p.function in functions
    )
