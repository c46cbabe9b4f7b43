"""Write stored runs in the formats that competitions and other tools read."""

from dataclasses import replace
from pathlib import Path

from analysis.exchange.exporting.iohprofiler import iohprofiler_files
from analysis.exchange.exporting.output import write_files
from analysis.exchange.exporting.submission import OFFICIAL, submission_files
from analysis.exchange.exporting.tidy import runs_csv
from analysis.exchange.rules import RULES
from analysis.load.filters import Functions, Numbers
from analysis.load.samples import Sample
from analysis.load.study import Labels, Study, load_study
from rde_mpi.console import printable, say
from rde_mpi.errors import InputError
from rde_mpi.store import PathArgument, Source

__all__ = ["export"]

FORMATS = ("csv", OFFICIAL, *RULES, "ioh")


def export(
    *paths: Source,
    out: PathArgument = "export",
    format: str = "csv",
    algorithm: Labels = None,
    functions: Functions = None,
    dim: Numbers = None,
    runs: int | None = None,
) -> list[Path]:
    """Write the runs under `paths` to the folder `out`, and return the files written.

    `format` is "csv" (a row for each run; `out` may name the file), a competition like "cec2022"
    (submission files), "official" (each suite's own) or "ioh" (IOHprofiler). `runs` keeps the
    first so many.
    """
    if format not in FORMATS:
        raise InputError(f"--format {format!r} is unknown; choose from {', '.join(FORMATS)}")
    if runs is not None and runs < 1:
        raise InputError(f"--runs {runs} leaves nothing to export; give 1 or more")
    study = load_study(paths, algorithm=algorithm, functions=functions, dim=dim)
    for caveat in study.caveats:
        say(f"note: {printable(caveat)}")
    samples, out = _with_runs(study, runs), Path(out)
    if format == "csv":
        path = out if out.suffix.lower() == ".csv" else out / "runs.csv"
        return write_files([(path, runs_csv(samples))])
    _refuse_unlike_budgets(samples)
    if format == "ioh":
        if study.has_constraints:
            say("note: IOHprofiler has no constraints, so a run is infinite until it is feasible")
        return write_files(iohprofiler_files(samples, out))
    return write_files(submission_files(samples, out, format))


def _with_runs(study: Study, limit: int | None) -> list[Sample]:
    samples = [replace(s, runs=s.runs[:limit]) for s in study.samples.values() if s.runs]
    if not samples:
        raise InputError("imported means have no runs to export; use `summary --format csv`")
    if means := dict.fromkeys(s.algorithm for s in study.samples.values() if not s.runs):
        say(f"note: the imported means of {printable(', '.join(means))} have no runs to export")
    return samples


def _refuse_unlike_budgets(samples: list[Sample]) -> None:
    """Refuse runs that would go to one file, although their budgets differ."""
    budgets: dict[tuple[str, str, int, int], int] = {}
    for sample in samples:
        problem = sample.problem
        key = sample.algorithm, problem.suite, problem.function, problem.dim
        if budgets.setdefault(key, problem.max_evals) != problem.max_evals:
            raise InputError(
                f"{printable(sample.runs[0].title)} has budgets of {budgets[key]:,} and "
                f"{problem.max_evals:,} evaluations; export their folders one at a time"
            )
