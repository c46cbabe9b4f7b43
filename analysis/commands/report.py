"""`report`: the command and its Python function."""

import argparse
from pathlib import Path

from analysis.commands import options
from analysis.load.filters import Filter, Functions, Numbers
from analysis.load.problems import name_functions
from analysis.load.samples import USUAL_FLOOR
from analysis.load.study import Labels, load_study, with_baseline
from rde_mpi.console import count, say
from rde_mpi.errors import InputError
from rde_mpi.store import PathArgument, Source, publishing


def report(
    *paths: Source,
    out: PathArgument = "report",
    baseline: str | None = None,
    algorithm: Labels = None,
    functions: Functions = None,
    dim: Numbers = None,
    alpha: float = 0.05,
    holm: bool = False,
    project: int | str | None = None,
    numbering: str = "cec2017",
    floor: float = USUAL_FLOOR,
) -> Path:
    """Write `report.html` and `figures/` in the folder `out`, and return the page's path.

    `baseline`, `alpha` and `holm` are as in `compare`; the verdict leads with a `baseline` that is
    given. `project` is the function on which populations are drawn.
    """
    options.check_alpha(alpha)
    study = load_study(
        paths,
        algorithm=algorithm,
        functions=functions,
        dim=dim,
        baseline=baseline,
        numbering=numbering,
        floor=floor,
    )
    # Late, so that bad input does not wait for SciPy and matplotlib.
    from analysis.show.reporting.sections import make_report

    if baseline is not None:
        study, baseline = with_baseline(study, baseline, algorithm)
    projected = None
    if project is not None:
        drawable = {
            p for (_, p), s in study.samples.items() if any(r.has_populations for r in s.runs)
        }
        projected = set(
            filter(Filter(project, None, set(study.problems), "--project").passes, drawable)
        )
        if not projected:
            choices = name_functions(
                p._replace(numbering="cec2017") for p in drawable
            ).removeprefix("F")
            raise InputError(
                f"--project {project}: no run on that function has stored populations; "
                + (f"choose from {choices}" if drawable else "leave the option out")
            )
    final, folder = Path(out, "report.html"), Path(out, "figures")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        say(f"Drawing the report on {count(sum(1 for _ in study.runs), 'run')} ...")
        html = make_report(study, folder, baseline, alpha=alpha, holm=holm, project=projected)
        with publishing(final) as partial:
            partial.write_text(html, encoding="utf-8")
    except OSError as error:
        raise InputError(
            f"cannot write the report to {out}: {error.strerror}; choose another --out"
        ) from error
    return final


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_selection(parser)
    parser.add_argument(
        "--out", default="report", metavar="DIR", help="where to write it (default: report)"
    )
    options.add_comparison(parser)
    options.add_numbering(parser)
    options.add_floor(parser)
    parser.add_argument(
        "--project",
        metavar="K",
        help="draw populations on this function (default: F5, or the first that has them)",
    )


def run(args: argparse.Namespace) -> None:
    names = ("out", "baseline", "alpha", "holm", "project")
    print(report(*args.paths, **options.filters(args), **options.keywords(args, *names)))
