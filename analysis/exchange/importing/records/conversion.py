"""Turn identified entries into records of the store: settle the budget, and make values errors."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.exchange.importing.layouts.reading import Curve, Entry, Reading, rises
from analysis.exchange.importing.options import LARGEST_COUNT, Options
from analysis.exchange.rules import RULES, competition_of
from analysis.load.problems import variant_of
from rde_mpi.console import count, format_numbers
from rde_mpi.errors import InputError
from rde_mpi.problems import ERROR_FLOOR, SUITES, sixteen_powers
from rde_mpi.store import Aggregate, RunInfo, Series

_OVERSHOOT = 1.01  # programs finish the generation that crosses the budget
_NEAR_OPTIMUM = 1.02


@dataclass
class Result:
    """One algorithm on one problem, ready to be stored: runs, or else their statistics."""

    series: Series
    source: str
    runs: list[tuple[RunInfo, dict[str, NDArray[Any]]]] = field(default_factory=list)
    aggregate: Aggregate | None = None


def convert(reading: Reading, options: Options) -> list[Result]:
    entries = [entry for entry in reading.entries if entry.curves or entry.statistics]
    if blank := [entry for entry in reading.entries if not (entry.curves or entry.statistics)]:
        if not entries:
            raise InputError("all of its final errors are empty; check that it was saved whole")
        reading.warnings.append(f"no result is left for {_name_entries(blank)}")
    is_raw = [_holds_raw_values(entry, options) for entry in entries]
    if any(is_raw):
        reading.layout += "; raw values"
    elif options.values is None:
        _suspect_raw_values(reading, [entry for entry in entries if entry.values is None])
    results = []
    for entry, raw in zip(entries, is_raw, strict=True):
        series = _series(entry, _budget(entry, reading, options))
        result = Result(series, reading.source)
        provenance = {"imported_from": reading.path.name}
        if entry.statistics:
            result.aggregate = _aggregate(entry, series, raw, provenance)
        result.runs = [_run(c, i, series, raw, provenance) for i, c in enumerate(entry.curves)]
        results.append(result)
    _warn_of_oddities(reading, results)
    return results


def _series(entry: Entry, max_evals: int) -> Series:
    assert entry.algorithm and entry.suite and entry.function and entry.dim
    return Series(
        algorithm=entry.algorithm,
        algorithm_name=entry.algorithm,
        suite=entry.suite,
        function=entry.function,
        instance=1 if entry.instance is None else entry.instance,
        dim=entry.dim,
        max_evals=max_evals,
    )


def _optimum(problem: Entry | Series) -> float:
    if variant := variant_of(problem.suite, problem.function, problem.dim):
        return variant.optimum
    suite = SUITES.get(problem.suite or "")
    return float(suite.optima.get(problem.function or 0, math.nan)) if suite else math.nan


def _finals(entry: Entry) -> list[float]:
    stated = [x for name, x in entry.statistics.items() if name in ("best", "mean")]
    return [x for x in stated if not math.isnan(x)] or [c.values[-1] for c in entry.curves]


def _holds_raw_values(entry: Entry, options: Options) -> bool:
    # Tables of engineering designs mostly hold values, whatever their heading.
    is_design = variant_of(entry.suite, entry.function, entry.dim) is not None
    is_unsure = entry.values == "unsure" or (entry.values is None and is_design)
    if is_unsure and options.values is None:
        raise InputError(
            "its heading does not say whether the optimum was subtracted; "
            "give --values raw if it was not, or --values error"
        )
    if entry.values != "raw" and options.values != "raw":
        return False
    # Three printed digits may round a value to below its optimum.
    if (lowest := min(_finals(entry))) < _optimum(entry) - 0.005 * abs(_optimum(entry)):
        raise InputError(
            f"{lowest:g} is below {_optimum(entry):g}, the optimum of F{entry.function}, so it "
            "is no raw value of it; check --values, --numbering and --function"
        )
    return True


def _suspect_raw_values(reading: Reading, entries: list[Entry]) -> None:
    ratios = [min(_finals(entry)) / _optimum(entry) for entry in entries]
    if not ratios or not all(ratio >= 1 for ratio in ratios):
        return
    if min(ratios) < _NEAR_OPTIMUM:
        raise InputError(
            "its numbers come down to the function's optimum, as raw values do; "
            "give --values raw, or --values error if they are errors"
        )
    # The official files of CEC2020 and CEC2022 hold errors.
    if not any(curve.unit == "power" for entry in entries for curve in entry.curves):
        reading.warnings.append(
            "read as errors; none is below the optimum, so if they are raw values, use --values raw"
        )


def _budget(entry: Entry, reading: Reading, options: Options) -> int:
    dim, suite = entry.dim or 0, SUITES.get(entry.suite or "")
    usual = (suite or SUITES["cec2017"]).budget(dim)
    peers = (e for e in reading.entries if e.algorithm == entry.algorithm and e.dim == entry.dim)
    stated = options.max_evals or entry.max_evals
    counted = [c for e in ([entry] if stated else peers) for c in e.curves if _spent(c)]
    most = max(map(_spent, counted), default=0)
    if not most < LARGEST_COUNT or not 0 < (stated or usual) < LARGEST_COUNT:
        raise InputError("its budget or dimension is out of range; correct it")
    if stated:
        if most > stated * _OVERSHOOT:
            raise InputError(f"it counts {most:,} evaluations, over {stated:,}; check --max-evals")
        return stated
    # Solved runs stop early, and so say nothing about the budget.
    all_stopped = all(c.n_evals and c.values[-1] <= ERROR_FLOOR for c in counted)
    if most > usual or not (all_stopped or most == usual):
        return usual if usual / _OVERSHOOT <= most <= usual * _OVERSHOOT else most
    if most < usual:
        if not (suite and suite.optima and (dim in suite.budgets or not suite.budgets)):
            raise InputError(f"it does not give the budget on {entry.suite}; give --max-evals")
        rule = "the rules have it" if suite.budgets else "10000·D"
        assumed = f"; budget taken as {rule} (else give --max-evals)"
        if assumed not in reading.layout:
            reading.layout += assumed
    return usual


def _spent(curve: Curve) -> int:
    return max(curve.n_evals or 0, int(curve.at[-1]) if curve.unit == "evals" else 0)


def _run(
    curve: Curve, index: int, series: Series, is_raw: bool, provenance: dict[str, Any]
) -> tuple[RunInfo, dict[str, NDArray[Any]]]:
    budget, optimum, values = series.max_evals, _optimum(series), curve.values
    evals = _evaluations(curve, series)
    rules = RULES.get(competition_of(series.suite) or "")
    if rules and rules.solved and not is_raw:
        # Left as it is, it would lose to every rival's 0.
        values = np.where(values == rules.solved, 0.0, values)
    if evals[-1] < budget:
        evals, values = np.append(evals, budget), np.append(values, values[-1])
    last = float(values[-1])
    value, error = (last, last - optimum) if is_raw else (last + optimum, last)
    shift = optimum if is_raw and not math.isnan(optimum) else 0.0
    n_evals = min(_spent(curve) or budget, budget)
    has_feterm = rules and rules.ends_with_feterm and curve.unit == "power" and curve.n_evals
    initial = math.nan if curve.initial is None else curve.initial - shift
    info = RunInfo(
        **series.settings(),
        index=index,
        value=value,
        error=error,
        initial_error=initial if math.isfinite(initial) else None,
        solved_at=n_evals if has_feterm and error < ERROR_FLOOR else None,
        n_evals=n_evals,
        provenance=provenance,
    )
    return info, {"curve": values - shift, "curve_evals": evals}


def _evaluations(curve: Curve, series: Series) -> NDArray[np.int64]:
    if curve.unit == "share":
        # Rounded down, as runs do. In whole numbers, where 0.29 of 100 is not 28.
        millionths = np.rint(curve.at * 1e6).astype(np.int64)
        millions, rest = divmod(series.max_evals, 10**6)
        return np.maximum(1, millionths * millions + millionths * rest // 10**6)
    whole = curve.at.astype(np.int64)
    if curve.unit == "power":
        return np.array(sixteen_powers(series.dim, series.max_evals))[whole]
    return whole.clip(1, series.max_evals)


def _aggregate(entry: Entry, series: Series, is_raw: bool, provenance: dict[str, Any]) -> Aggregate:
    shift = _optimum(series) if is_raw else 0.0
    if math.isnan(shift):
        raise InputError(f"the optima of {series.suite} are unknown; give a summary of errors")
    statistics = dict(entry.statistics)
    runs = int(statistics.pop("runs", 0)) or None
    sd = statistics.pop("sd", math.nan)
    errors: dict[str, Any] = {name: value - shift for name, value in statistics.items()}
    return Aggregate(**series.settings(), **errors, sd=sd, runs=runs, provenance=provenance)


def _warn_of_oddities(reading: Reading, results: list[Result]) -> None:
    runs = [info for result in results for info, _ in result.runs]
    finals = [info.error for info in runs] + [r.aggregate.mean for r in results if r.aggregate]
    if negative := [error for error in finals if error < -ERROR_FLOOR]:
        reading.warnings.append(
            f"{count(len(negative), 'negative error')}, down to {min(negative):g}: tables count "
            "them as 0, but the optimum or the function is probably another"
        )
    if n_infinite := sum(map(math.isinf, finals)):
        reading.warnings.append(f"{count(n_infinite, 'infinite error')} kept")
    curves = [(info, a["curve_evals"], a["curve"]) for r in results for info, a in r.runs]
    if any(rises(errors) for _, _, errors in curves):
        reading.warnings.append("some errors rise during a run; they are stored as they are")
    n_late = sum(
        bool((errors[evals * _OVERSHOOT < info.solved_at] < ERROR_FLOOR).any())
        for info, evals, errors in curves
        if info.solved_at
    )
    if n_late:
        reading.warnings.append(
            f"in {count(n_late, 'run')} an error below {ERROR_FLOOR:g} comes before FEterm; "
            "the file's FEterm is kept"
        )
    early = [r for r in runs if r.n_evals * _OVERSHOOT < r.max_evals and r.error > ERROR_FLOOR]
    if early:
        reading.warnings.append(
            f"{count(len(early), 'unsolved run')} stopped before the budget; "
            "the last error of each is taken as final"
        )


def _name_entries(entries: list[Entry]) -> str:
    algorithms = ", ".join(dict.fromkeys(entry.algorithm or "" for entry in entries))
    return f"{algorithms} on F{format_numbers(entry.function or 0 for entry in entries)}"
