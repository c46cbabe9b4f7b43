"""The numbers of one submission file: checkpoints × runs, by a competition's rules."""

import numpy as np

from analysis.exchange.rules import RULES
from analysis.load.samples import Sample
from rde_mpi.console import printable
from rde_mpi.errors import InputError
from rde_mpi.problems import ERROR_FLOOR, SUITES
from rde_mpi.store import Floats, Run, evals_to_reach, initial_error, read_progress

Remarks = dict[str, dict[str, None]]  # each with the labels that it concerns

_INEXACT = (
    "were stored without their improvements, so a checkpoint or FEterm that falls between "
    "stored ones is not exact: it shows the last known error, or the next known evaluation"
)
_NO_POPULATION = (
    "do not say what their initial population was, so the first row holds the first evaluation; "
    "an algorithm says so by evaluating it as one batch, or by recording it"
)
_LARGE_POPULATION = (
    "pass a checkpoint before their initial population is complete, so the first row, "
    "which is that population's best, may be lower than the second"
)


def submission_matrix(sample: Sample, competition: str, remarks: Remarks) -> Floats:
    """Return the matrix, and add to `remarks` what a reader of it should know."""
    problem = sample.problem
    wanted = np.array(RULES[competition].checkpoints(problem.dim, problem.max_evals))
    columns = []
    for run in sample.runs:
        column, own = _column(run, wanted, competition)
        columns.append(column)
        for remark in own:
            remarks.setdefault(remark, {})[sample.algorithm] = None
    return np.column_stack(columns)


def _column(run: Run, wanted: np.ndarray, competition: str) -> tuple[Floats, list[str]]:
    rules, remarks = RULES[competition], []
    errors, is_exact = read_progress(run).at(wanted)
    if run.seed is None and not is_exact.all():
        raise InputError(
            f"{printable(run.title)} has no checkpoint at evaluation {wanted[~is_exact][0]:,}, "
            f"which {competition.upper()} asks for; "
            "leave it out with --algorithm or use --format csv"
        )
    if not (is_exact | (errors < ERROR_FLOOR)).all():
        remarks.append(_INEXACT)
    if rules.starts_with_population:
        initial = initial_error(run, SUITES[run.suite].optima[run.function])
        if initial is None:
            remarks.append(_NO_POPULATION)
        else:
            errors[0] = initial
            if initial < errors[1]:
                remarks.append(_LARGE_POPULATION)
    errors[errors < ERROR_FLOOR] = rules.solved
    if rules.ends_with_feterm:
        evals, is_known = evals_to_reach(run, 0, ERROR_FLOOR)
        errors = np.append(errors, evals or run.max_evals)
        if not is_known:
            remarks.append(_INEXACT)
    return errors, remarks
