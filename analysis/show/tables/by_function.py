"""What every table of results by function shares: numbering, bold type and marks."""

import math
from collections.abc import Collection, Iterable

from analysis.load.outcomes import Outcome
from analysis.load.problems import Problem, name_functions
from analysis.load.samples import RELATIVE_FLOOR, Sample, cautions
from analysis.load.study import Study
from analysis.show.tables.grid import Cell, cells, scientific
from analysis.show.tables.table import Row
from rde_mpi.problems import ERROR_FLOOR
from rde_mpi.store import Caution

_MAX_DIGITS = 12  # results are ranked by no more


def problem_columns(problem: Problem) -> Row:
    return {"suite": problem.suite, "function": problem.function_in_csv, "dim": problem.dim}


def row_names(samples: Collection[Sample]) -> tuple[list[str], dict[Problem, list[Cell]]]:
    """Return the header and cells of a table's first columns, with whatever differs by problem."""
    facts = {
        sample.problem: {
            "D": sample.problem.dim,
            "Budget": f"{sample.problem.max_evals:,}",
            "Shows": "maximised value" if sample.sign < 0 else sample.quantity,
        }
        for sample in samples
    }
    varied = [n for n in ("D", "Budget", "Shows") if len({own[n] for own in facts.values()}) > 1]
    header = ["Problem" if any(problem.title for problem in facts) else "Function", *varied]
    return header, {p: cells(p.name, *(own[name] for name in varied)) for p, own in facts.items()}


def extra_columns(study: Study, outcome: Outcome, prefix: str = "") -> Row:
    """The CSV columns on feasibility, direction and failures, if the study has use for them."""
    row: Row = {}
    if study.has_constraints:
        has_runs = bool(outcome.results.size)
        row["feasible_runs"] = outcome.n_feasible if has_runs else None
        row["feasible_share"] = outcome.n_feasible / len(outcome.results) if has_runs else None
        row["mean_violation"] = outcome.mean_violation if outcome.n_infeasible else None
    if study.has_failures:
        row["n_failed"] = outcome.sample.n_failed
    row = {prefix + name: value for name, value in row.items()}
    return row | ({"maximize": outcome.sample.problem.maximize} if study.has_maxima else {})


def statistics(outcome: Outcome) -> Row:
    """Return the description for CSV, which is empty where no run is feasible."""
    row = outcome.description._asdict()
    return dict.fromkeys(row) if outcome.n_infeasible and not outcome.n_feasible else row


def feasible_cell(outcome: Outcome) -> Cell:
    return Cell(f"{outcome.n_feasible}/{len(outcome.results)}" if outcome.results.size else "n/a")


def marks(samples: Iterable[Sample]) -> str:
    return "".join(caution.mark for caution in cautions(samples))


def caution_columns(samples: Iterable[Sample], prefix: str = "") -> Row:
    """The marks for CSV, but for the box, which each table has a column of its own for."""
    found = cautions(samples)
    return {
        f"{prefix}identical_runs": Caution.IDENTICAL in found,
        f"{prefix}underspent": Caution.UNDERSPENT in found,
    }


def mean_cell(outcome: Outcome, rivals: Collection[Outcome]) -> Cell:
    """Show a mean, in bold if it is the best of several; `rivals` includes `outcome`."""
    is_best = outcome.standing == min(each.standing for each in rivals)
    return Cell(
        written(outcome.description.mean, outcome, rivals),
        bold=len(rivals) > 1 and is_best and outcome.standing[-1] < math.inf,
        mark=marks([outcome.sample]),
    )


def written(number: float, outcome: Outcome, rivals: Collection[Outcome]) -> str:
    """Write a result. Values share their leading digits, so they get enough to tell means apart."""
    if outcome.sample.quantity == "error" or not math.isfinite(number):
        return scientific(number)
    is_design = outcome.sample.problem.variant is not None
    means = {each.standing[-1]: each.description.mean for each in rivals}.values()
    digits = 10 if is_design else 7
    while digits < _MAX_DIGITS and len({scientific(x, digits) for x in means}) < len(means):
        digits += 1
    return f"{number:#.{digits}G}" if is_design else scientific(number, digits)


def results_legend(samples: Collection[Sample]) -> list[str]:
    legend = []
    if any(sample.problem.is_renumbered for sample in samples):
        legend.append("Functions are numbered 1-29, as from CEC2024 on.")
    floors = {s.given_floor for s in samples if s.quantity == "error"} - {None, ERROR_FLOOR}
    legend += [f"Errors below {floor:g} count as 0." for floor in floors]
    if designs := [sample for sample in samples if sample.problem.variant]:
        floor = designs[0].given_floor
        step = f"{RELATIVE_FLOOR:g} of the best known value" if floor is None else f"{floor:g}"
        legend.append(
            "These are the objective's values."
            + (f" Tests, ranks and bold type round them to {step}." if floor != 0 else "")
        )
    if unknown := {s.problem for s in samples if not s.has_optimum and not s.problem.variant}:
        is_all = unknown == {sample.problem for sample in samples}
        legend.append(
            f"No optimum is known{'' if is_all else f' for {name_functions(unknown)}'}, "
            "so these are the objective's values, not errors."
        )
    if maximised := {sample.problem for sample in samples if sample.sign < 0}:
        legend.append(f"Higher is better on {name_functions(maximised)}.")
    if short := {s.problem for s in samples if s.problem.maximize and s.has_optimum}:
        legend.append(f"On {name_functions(short)}, the error is the distance below the maximum.")
    if any(sample.problem.is_constrained for sample in samples):
        legend.append(
            "Feasible: the runs that found a feasible design. Means and the other statistics "
            "cover only those. The other runs rank behind them, by their violation."
        )
    return legend + [caution.legend for caution in cautions(samples)]
