"""Tables of what was run, where, and whether it stayed in the box."""

from collections.abc import Iterable
from datetime import datetime, timezone
from importlib import metadata

from analysis.load.problems import name_functions
from analysis.load.samples import cautions
from analysis.load.study import Study
from analysis.show.tables.by_function import marks
from analysis.show.tables.grid import Cell, Grid, cells
from analysis.show.tables.times import timed
from rde_mpi import __version__
from rde_mpi.store import Run, code_version

_MAX_LISTED = 8


def outside_box(study: Study) -> Grid:
    body = []
    for label in study.algorithms:
        samples = study.of(label)
        runs = [run for s in samples for run in s.runs if run.n_out_of_bounds is not None]
        counts = [run.n_out_of_bounds or 0 for run in runs]
        if not runs:
            body.append(cells(label, "not recorded", "n/a", "n/a", "n/a"))
            continue
        left = [sample.problem for sample in samples if sample.left_box]
        share = sum(counts) / max(1, sum(run.n_evals for run in runs))
        where = name_functions(left) if left else "none"
        affected = f"{sum(map(bool, counts)):,} of {len(runs):,}"
        body.append(cells(label, where, affected, f"{sum(counts):,}", f"{100 * share:.3g}%"))
    header = ["Algorithm", "Functions", "Runs", "Evaluations", "Share"]
    return Grid("Evaluations outside the search box", header, body, n_left=2)


def algorithms(study: Study) -> Grid:
    body = []
    for label in study.algorithms:
        samples = study.of(label)
        runs = [run for sample in samples for run in sample.runs]
        own = [run for run in runs if run.seed is not None]
        name = [Cell(label, mark=marks(samples))]
        if not own:
            body.append(name + cells("imported", "", "", "", f"{len(runs):,}" if runs else "means"))
            continue
        body.append(
            name
            + cells(
                _distinct(map(_version, own)),
                _distinct(", ".join(f"{k}={v}" for k, v in run.params.items()) for run in own),
                _distinct(run.revision for run in own),
                _distinct(run.seed for run in own),
                f"{len(runs):,}",
            )
        )
    header = ["Label", "Algorithm", "Parameters", "Revision", "Seed", "Runs"]
    legend = [caution.legend for caution in cautions(study.samples.values())]
    return Grid("Algorithms", header, body, n_left=3, legend=legend)


def environment(study: Study) -> Grid:
    facts = [run.provenance for run in timed(study.runs)]
    rows = {}
    if facts:
        started = [datetime.fromtimestamp(fact["started"], timezone.utc) for fact in facts]
        rows["Runs started"] = f"{min(started):%Y-%m-%d %H:%M} to {max(started):%Y-%m-%d %H:%M} UTC"
        for title, key in (("Hosts", "host"), ("CPUs", "cpu"), ("Instruction sets", "isa")):
            rows[title] = _distinct(fact.get(key) for fact in facts)
        rows["Run with"] = _distinct(
            ", ".join(f"{name} {version}" for name, version in fact.get("versions", {}).items())
            for fact in facts
        )
        used = sorted({pair for fact in facts for pair in fact.get("packages", {}).items()})
        if used:
            rows["Your code used"] = ", ".join(f"{name} {version}" for name, version in used)
    libraries = (f"{name} {metadata.version(name)}" for name in ("numpy", "scipy", "matplotlib"))
    rows["Analysed with"] = ", ".join([f"rde-mpi {__version__}", *libraries])
    rows["Report written"] = f"{datetime.now(timezone.utc):%Y-%m-%d %H:%M} UTC"
    return Grid("Environment", ["Item", "Value"], [cells(*row) for row in rows.items()], n_left=2)


def _distinct(values: Iterable[object]) -> str:
    distinct = list(dict.fromkeys(map(str, values)))
    rest = len(distinct) - _MAX_LISTED
    return "; ".join(distinct[:_MAX_LISTED]) + (f"; and {rest:,} more" if rest > 0 else "")


def _version(run: Run) -> str:
    is_own = run.fingerprint or run.source_hash
    return f"{run.algorithm_name} {code_version(run)}" if is_own else run.algorithm_name
