"""`plot`: one figure of the report, at the size of a paper's column or page."""

import argparse
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.commands import options
from analysis.judge.duels import nothing_to_compare
from analysis.judge.ranking import rank_algorithms
from analysis.load.filters import Functions, Numbers
from analysis.load.outcomes import Checkpoint, evaluations_at, outcomes, read_all_curves
from analysis.load.problems import name_functions
from analysis.load.samples import USUAL_FLOOR, cautions
from analysis.load.study import Labels, Study, load_study
from analysis.load.sweeps import find_sweeps
from analysis.show.figures import (
    critical_difference,
    dynamics,
    infinite,
    performance,
    population,
    sensitivity,
)
from analysis.show.figures.looks import Look, looks_for
from analysis.show.figures.printing import inches, save
from analysis.show.figures.sheet import Sheet
from rde_mpi.console import printable, say, suggestion
from rde_mpi.errors import InputError
from rde_mpi.problems import find_suite
from rde_mpi.store import PathArgument, Source

# Each kind, and the options that only some take.
KINDS = {
    "convergence": ("bands",),
    "feasibility": (),
    "box": (),
    "ecdf": (),
    "critical-difference": ("at",),
    "dynamics": ("bands", "quantity"),
    "population": ("at",),
    "sensitivity": (),
}
_SUFFIXES = (".pdf", ".svg", ".png")


def plot(
    kind: str,
    *paths: Source,
    out: PathArgument | None = None,
    ax: Axes | Sequence[Axes] | None = None,
    width: str | float | None = None,
    height: str | float | None = None,
    algorithm: Labels = None,
    functions: Functions = None,
    dim: Numbers = None,
    suite: str | None = None,
    max_evals: int | None = None,
    numbering: str = "cec2017",
    floor: float = USUAL_FLOOR,
    bands: bool | None = None,
    quantity: str | None = None,
    at: Checkpoint = None,
    alpha: float = 0.05,
) -> Figure:
    """Draw a figure and return it; with `out`, also write it as PDF, SVG or 300 dpi PNG.

    `kind` is "convergence", "feasibility", "box", "ecdf", "critical-difference", "dynamics",
    "population" or "sensitivity". `width` is "column", "page", inches or a length like "8.5cm";
    by default a column for one panel and a page for more. `ax` is your own axes, or one for each
    panel.
    """
    _check(kind, out, {"bands": bands, "quantity": quantity, "at": at})
    options.check_alpha(alpha)
    sheet = Sheet(
        None if width is None else inches(width, "--width"),
        None if height is None else inches(height, "--height"),
        [] if ax is None else list(np.ravel(np.array(ax, dtype=object))),
    )
    whole = load_study(
        paths, algorithm=algorithm, functions=functions, dim=dim, numbering=numbering, floor=floor
    )
    study, looks = _one_setting(whole, suite, max_evals), looks_for(whole)
    for caveat in study.caveats:
        _note(caveat)
    if kind == "convergence":
        performance.convergence(sheet, study, looks, read_all_curves(study), bands)
    elif kind == "feasibility":
        study = study.at([problem for problem in study.problems if problem.is_constrained])
        if not study.samples:
            raise InputError("these problems have no constraints; draw their convergence instead")
        performance.feasibility(sheet, study, looks)
    elif kind == "box":
        performance.box_plots(sheet, study, looks)
    elif kind == "ecdf":
        _ecdf(sheet, study, looks)
    elif kind == "critical-difference":
        _critical_difference(sheet, study, looks, at, alpha)
    elif kind == "dynamics":
        _dynamics(sheet, study, looks, quantity, bands)
    elif kind == "population":
        _population(sheet, study, looks, at)
    else:
        study = _sensitivity(sheet, study)
    if failures := infinite.describe(study):
        _note(failures)
    for caution in cautions(study.samples.values()):
        labels = dict.fromkeys(a for (a, _), s in study.samples.items() if caution in s.cautions)
        _note(f"{', '.join(labels)}: {caution.legend.removeprefix(caution.mark).strip()}")
    if out is not None:
        try:
            save(sheet.figure, Path(out))
        except OSError as error:
            raise InputError(
                f"cannot write {out}: {error.strerror}; choose another --out"
            ) from error
    return sheet.figure


def _check(kind: str, out: PathArgument | None, own: dict[str, object]) -> None:
    if not isinstance(kind, str) or kind not in KINDS:
        raise InputError(
            f"there is no figure {kind!r}; name one of {', '.join(KINDS)} first"
            + suggestion(str(kind), KINDS)
        )
    if out is not None and Path(out).suffix.lower() not in _SUFFIXES:
        raise InputError(f"--out {out} does not say the format; end it in {', '.join(_SUFFIXES)}")
    for name, value in own.items():
        if value is not None and name not in KINDS[kind]:
            takers = " and ".join(other for other in KINDS if name in KINDS[other])
            raise InputError(f"--{name} is for {takers}, not {kind}; leave it out")


def _one_setting(study: Study, suite: str | None, max_evals: int | None) -> Study:
    with_runs = study.with_runs()
    if not with_runs.samples:
        raise InputError("imported means have no runs to draw; see `summary` or `compare`")
    parts = with_runs.by_setting()
    if suite is not None and all(problem.suite != suite for problem in study.problems):
        known = find_suite(suite)  # cec2024 is stored as cec2017
        suite = known.name if known else suite
    problems = [
        problem
        for problem in with_runs.problems
        if suite in (None, problem.suite, problem.setting.suite)
        and max_evals in (None, problem.max_evals)
    ]
    fitting = sorted({problem.setting for problem in problems})
    if len(fitting) != 1:
        raise InputError(
            f"a figure shows one suite, dimension and budget, and {len(fitting)} fit; choose with "
            f"--suite, --dim or --max-evals from: {'; '.join(map(str, parts))}"
        )
    if absent := [a for a in study.algorithms if a not in parts[fitting[0]].algorithms]:
        _note(f"left out, as they have no runs on {fitting[0]}: {', '.join(absent)}")
    return with_runs.at(problems)


def _ecdf(sheet: Sheet, study: Study, looks: Mapping[str, Look]) -> None:
    if not study.shared_problems:
        raise nothing_to_compare(study)
    _note_unshared(study, study)
    performance.runtime_ecdf(sheet, study, looks, read_all_curves(study))


def _critical_difference(
    sheet: Sheet, study: Study, looks: Mapping[str, Look], at: Checkpoint, alpha: float
) -> None:
    found = outcomes(study, at)
    ranking = rank_algorithms(study, found, alpha)
    if ranking is None:
        raise nothing_to_compare(study)
    for caveat in ranking.caveats:
        _note(caveat)
    critical_difference.critical_difference(sheet, ranking, found, looks)


def _dynamics(
    sheet: Sheet, study: Study, looks: Mapping[str, Look], quantity: str | None, bands: bool | None
) -> None:
    traces = dynamics.read_traces(study)
    if not traces:
        raise InputError("these runs recorded no generations; draw their convergence instead")
    looks = infinite.counted_in_names(looks, study, dynamics.MAX_RUNS)
    if quantity is None:
        dynamics.overview(sheet, traces, looks, bands)
    elif quantity in traces:
        dynamics.per_function(sheet, quantity, traces[quantity], looks, bands)
    else:
        raise InputError(
            f"the runs did not record {quantity!r}; choose from {printable(', '.join(traces))}"
            + suggestion(quantity, traces)
        )


def _population(sheet: Sheet, study: Study, looks: Mapping[str, Look], at: Checkpoint) -> None:
    chosen = population.runs_to_project(study)
    if not chosen:
        raise InputError("no run here has stored populations; rerun with --populations first")
    label, (problem, run) = next(iter(chosen.items()))
    if len(study.samples) > 1:
        _note(f"drawing {label} on {problem.name}; choose with --algorithm and --functions")
    shares: Sequence[float] = population.SNAPSHOTS
    if at is not None:
        shares = [evaluations_at(at, run.max_evals) / run.n_evals]
    elif 0 < len(sheet.axes) < len(shares):
        shares = list(np.linspace(0, 1, len(sheet.axes) + 2)[1:-1])
    population.population(sheet, problem, run, looks[label], shares)


def _sensitivity(sheet: Sheet, study: Study) -> Study:
    """Return the part of the study that is drawn."""
    sweeps = find_sweeps(study)
    if not sweeps:
        raise InputError(
            "no algorithm here has runs of one version of its code, on one function, with unlike "
            "parameters; make some with `python -m rde_mpi --sweep`"
        )
    sweep = sweeps[0]
    if len(sweeps) > 1:
        _note(f"drawing {', '.join(sweep.params)}; choose another sweep with --algorithm")
    if sweep.is_outdated:
        _note(f"this is not the version of {sweep.name} that ran last")
    if others := [label for label in study.algorithms if label not in sweep.params]:
        _note(f"left out, as they are not part of the sweep of {sweep.title}: {', '.join(others)}")
    _note_unshared(study, sweep.study)
    sensitivity.sensitivity(sheet, sweep)
    return sweep.study


def _note_unshared(study: Study, drawn: Study) -> None:
    if skipped := set(study.problems) - set(drawn.shared_problems):
        _note(f"left out, as not every algorithm has runs: {name_functions(skipped)}")


def _note(text: str) -> None:
    say(f"note: {printable(text)}")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("kind", choices=list(KINDS), metavar="KIND", help=", ".join(KINDS))
    options.add_selection(parser)
    parser.add_argument("--suite", metavar="NAME", help="only this suite")
    parser.add_argument("--max-evals", type=int, metavar="N", help="only this budget")
    parser.add_argument("--out", metavar="FILE", help=".pdf, .svg or .png (default: KIND.pdf)")
    parser.add_argument(
        "--width",
        metavar="column",
        help="column, page, or a length like 8.5cm (default: a column for one panel, else a page)",
    )
    parser.add_argument("--height", metavar="6cm", help="(default: to suit the panels)")
    parser.add_argument(
        "--bands",
        action=argparse.BooleanOptionalAction,
        help="shade between the quartiles (default: for up to four algorithms)",
    )
    parser.add_argument(
        "--quantity", metavar="NAME", help="of dynamics: only this one, on each function"
    )
    parser.add_argument(
        "--at", metavar="10%", help="of critical-difference and population: this point of the run"
    )
    options.add_alpha(parser)
    options.add_numbering(parser)
    options.add_floor(parser)


def run(args: argparse.Namespace) -> None:
    names = ("suite", "max_evals", "width", "height", "bands", "quantity", "at", "alpha")
    out = args.out or f"{args.kind}.pdf"
    plot(args.kind, *args.paths, out=out, **options.filters(args), **options.keywords(args, *names))
    print(out)
