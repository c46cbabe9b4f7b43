"""The tables of `timing`: by function, by rank and by job."""

from collections.abc import Iterable
from datetime import datetime, timezone

from analysis.load.samples import cautions
from analysis.load.study import Study
from analysis.show.tables import by_function
from analysis.show.tables.grid import Grid, cells
from analysis.show.tables.table import Row
from rde_mpi.store import Run


def timed(runs: Iterable[Run]) -> list[Run]:
    return [run for run in runs if "seconds" in run.provenance]


def per_function(study: Study) -> tuple[list[Row], Grid]:
    """Tabulate a study of one setting."""
    runs = {key: own for key, sample in study.samples.items() if (own := timed(sample.runs))}
    rows = {
        (label, problem): {"scope": "function", "algorithm": label}
        | by_function.problem_columns(problem)
        | {"instance": problem.instance, "max_evals": problem.max_evals}
        | _totals(own)
        | {"params": own[0].params}
        for (label, problem), own in runs.items()
    }
    labels = list(dict.fromkeys(label for label, _ in rows))
    setting = study.problems[0].setting
    body = []
    for problem in sorted({problem for _, problem in rows}):
        speeds = [_speed(rows.get((label, problem))) for label in labels]
        body.append(cells(problem.name, *(x for pair in speeds for x in pair)))
    overall = [_totals(timed(run for s in study.of(label) for run in s.runs)) for label in labels]
    body.append(cells("All", *(x for t in overall for x in _speed(t))))
    grid = Grid(
        f"Time per function on {setting}",
        ["Function"] + ["s/run", "Evals/s"] * len(labels),
        body,
        groups=[("", 1), *((a + by_function.marks(study.of(a)), 2) for a in labels)],
        legend=["Mean wall time of a run, storing included."]
        + [caution.legend for caution in cautions(study.samples.values())],
    )
    return list(rows.values()), grid


def per_rank(study: Study) -> tuple[list[Row], Grid]:
    rows, body = [], []
    for number, (job, runs) in enumerate(_jobs(study).items(), start=1):
        ranks: dict[tuple[int, str], list[Run]] = {}
        for run in runs:
            ranks.setdefault((run.provenance["rank"], run.provenance["host"]), []).append(run)
        wall = _wall_seconds(runs)
        for (rank, host), own in sorted(ranks.items()):
            row: Row = {"scope": "rank", "job": job, "rank": rank, "host": host} | _totals(own)
            row["busy"] = _ratio(row["seconds"], wall)
            rows.append(row)
            times = (f"{row[name]:,.2f}" for name in ("seconds", "cpu_seconds"))
            rate = f"{row['evals_per_second']:,.0f}"
            body.append(cells(number, rank, host, len(own), *times, rate, f"{row['busy']:.0%}"))
    header = ["Job", "Rank", "Host", "Runs", "Seconds", "CPU seconds", "Evals/s", "Busy"]
    return rows, Grid("Time per rank or local worker", header, body, n_left=3)


def per_job(study: Study) -> tuple[list[Row], Grid]:
    rows, body = [], []
    for number, (job, runs) in enumerate(_jobs(study).items(), start=1):
        n_ranks, wall = runs[0].provenance["n_ranks"], _wall_seconds(runs)
        row = {"scope": "job", "job": job, "n_ranks": n_ranks} | _totals(runs)
        row["wall_seconds"] = wall
        row["evals_per_second"] = _ratio(row["evals"], wall)
        row["busy"] = _ratio(row["seconds"], n_ranks * wall)
        row["efficiency"] = _ratio(row["cpu_seconds"], n_ranks * wall)
        rows.append(row)
        started = datetime.fromtimestamp(runs[0].provenance["started"], timezone.utc)
        shares = (f"{row[name]:.0%}" for name in ("busy", "efficiency"))
        speed = f"{wall:,.2f}", f"{row['evals_per_second']:,.0f}"
        body.append(cells(number, f"{started:%Y-%m-%d %H:%M}", n_ranks, len(runs), *speed, *shares))
    header = ["Job", "Started (UTC)", "Ranks", "Runs", "Wall seconds", "Evals/s", "Busy"]
    legend = [
        "Wall time is from a job's first run to the end of its last. Busy: the share of it that "
        "ranks spent in runs. Parallel efficiency: CPU time over ranks times wall time; "
        "it is below Busy when ranks share cores or wait for the disk."
    ]
    return rows, Grid("Time per job", [*header, "Efficiency"], body, n_left=2, legend=legend)


def _jobs(study: Study) -> dict[str, list[Run]]:
    """Return the whole of each job that has a run in the study: a part would seem mostly idle."""
    wanted = {run.provenance["job"] for run in timed(study.runs)}
    jobs: dict[str, dict[object, Run]] = {}
    for run in sorted(timed([*study.runs, *study.left_out]), key=lambda r: r.provenance["started"]):
        if run.provenance["job"] in wanted:
            jobs.setdefault(run.provenance["job"], {})[run.key, run.index] = run
    return {job: list(runs.values()) for job, runs in jobs.items()}


def _totals(runs: list[Run]) -> Row:
    seconds = sum(run.provenance["seconds"] for run in runs)
    evals = sum(run.n_evals for run in runs)
    return {
        "runs": len(runs),
        "evals": evals,
        "seconds": seconds,
        "cpu_seconds": sum(run.provenance["cpu_seconds"] for run in runs),
        "seconds_per_run": seconds / len(runs),
        "evals_per_second": _ratio(evals, seconds),
    }


def _speed(totals: Row | None) -> tuple[str, str]:
    if totals is None:
        return "", ""
    return f"{totals['seconds_per_run']:,.3f}", f"{totals['evals_per_second']:,.0f}"


def _wall_seconds(runs: list[Run]) -> float:
    end = max(run.provenance["started"] + run.provenance["seconds"] for run in runs)
    return end - min(run.provenance["started"] for run in runs)


def _ratio(amount: float, seconds: float) -> float:
    return amount / seconds if seconds else float("nan")
