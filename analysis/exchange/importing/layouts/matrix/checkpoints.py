"""Which checkpoints the rows of a matrix stand for: by its labels, or by a competition's rules."""

import numpy as np

from analysis.exchange.importing.layouts.matrix.axes import Axes
from analysis.exchange.importing.layouts.reading import Unit
from analysis.exchange.importing.options import Options
from analysis.exchange.rules import competition_of
from rde_mpi.errors import InputError
from rde_mpi.problems import SUITES, fourteen_shares
from rde_mpi.store import Floats

WHICH_CEC2020 = (
    "give --suite cec2020-2019 if it was made with the organisers' first program, as the "
    "competition's entries (IMODE, AGSK, j2020) were, or --suite cec2020 for their final one"
)
N_POWERS = 16
_SHARES = {
    1: np.ones(1),
    14: np.array(fourteen_shares(1, 1000)) / 1000,
    1000: np.arange(1, 1001) / 1000,
    1001: np.arange(1001) / 1000,
}


def has_checkpoints(axes: Axes, options: Options) -> bool:
    n = len(axes.values)
    return bool(options.checkpoints or axes.labels or n in _SHARES or _are_powers(n, options))


def find_checkpoints(axes: Axes, options: Options) -> tuple[Floats, Unit]:
    n = len(axes.values)
    _refuse_other_suite(axes, options)
    if options.checkpoints == "final":
        return np.ones(1), "share"
    if options.checkpoints == "even":
        return np.arange(1, n + 1) / n, "share"
    if options.checkpoints == "log" and n != N_POWERS:
        raise InputError(f"it has {n} checkpoints, and --checkpoints log has {N_POWERS}; omit it")
    counts_evals = axes.labels and axes.labels[-1] > 100
    if options.checkpoints == "log" or (_are_powers(n, options) and not counts_evals):
        return np.arange(n, dtype=float), "power"
    if axes.labels:
        labels = np.array(axes.labels)
        if labels[-1] in (1, 100):
            return labels / labels[-1], "share"
        if counts_evals:
            return labels, "evals"
    elif n in _SHARES:
        return _SHARES[n], "share"
    found = f"checkpoints that end at {axes.labels[-1]:g}" if axes.labels else f"{n} checkpoints"
    if competition_of(options.suite) in ("cec2020", "cec2022"):
        usual, other = f"{options.suite} has {N_POWERS}", ""
    elif n == N_POWERS:
        usual, other = "the rules of its suite are unknown", "log (as in CEC2020) or --checkpoints "
    else:
        usual = "CEC2014 and CEC2017 have 14, 1000 or 1001, and other suites need --suite"
        other = "even (only if they are at equal steps) or --checkpoints "
    raise InputError(
        f"it has {found}, where {usual}; if it is complete up to the whole budget, "
        f"give --checkpoints {other}final (keep the last)"
    )


def _are_powers(n: int, options: Options) -> bool:
    return n == N_POWERS and competition_of(options.suite) in ("cec2020", "cec2022")


def _refuse_other_suite(axes: Axes, options: Options) -> None:
    """Sixteen rows are CEC2020's, and sixteen with a row of counts CEC2022's."""
    is_stated = options.suite and (options.checkpoints or axes.labels)
    if len(axes.values) == N_POWERS + 1 and options.suite in (None, "cec2022") and not is_stated:
        raise InputError(
            "it has the 17 rows of CEC2022, but the last is not FEterm, a whole number of "
            "evaluations for each run; correct that row, or give --suite if it is another"
        )
    if len(axes.values) != N_POWERS or options.suite not in (None, *SUITES):
        return
    competition = competition_of(options.suite)
    if is_stated or competition == ("cec2020" if axes.counts is None else "cec2022"):
        return
    if axes.counts is not None:
        raise InputError("it has the 16 checkpoints and FEterm of CEC2022; give --suite cec2022")
    other = "for another suite, give its name"
    if competition == "cec2022":
        other = "for CEC2022 without its row of FEterm, add --checkpoints log"
    raise InputError(f"it has the 16 checkpoints of CEC2020; {WHICH_CEC2020}; {other}")
