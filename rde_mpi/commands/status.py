"""List what is done, missing or damaged, and its size. Changes nothing; exits with 1 on damage."""

import argparse
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from rde_mpi.console import count, format_bytes, format_numbers, format_table, printable
from rde_mpi.errors import CommandFailed, DamagedFile, InputError
from rde_mpi.store import (
    Aggregate,
    Plan,
    Run,
    evaluations_by_run,
    existing_paths,
    journals_in,
    scan,
)


@dataclass
class _Holding:
    """Of one series."""

    planned: int = 0
    done: set[int] = field(default_factory=set)
    with_populations: set[int] = field(default_factory=set)

    @property
    def missing(self) -> set[int]:
        return set(range(self.planned)) - self.done


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths", nargs="*", default=["results"], metavar="PATH", help="folders or packed files"
    )
    parser.add_argument("--verify", action="store_true", help="read every byte of every run")


def run(options: argparse.Namespace) -> None:
    # By algorithm, suite and dimension; then by function and instance.
    groups: defaultdict[tuple[str, str, int], defaultdict[tuple[int, int], _Holding]]
    groups = defaultdict(lambda: defaultdict(_Holding))
    damage: list[str] = []
    unfinished: list[str] = []
    files: set[Path] = set()
    n_aggregates = 0
    for record in scan(existing_paths(options.paths), lambda _, error: damage.append(str(error))):
        if isinstance(record, Aggregate):
            n_aggregates += 1
            continue
        holding = groups[record.algorithm, record.suite, record.dim][
            record.function, record.instance
        ]
        if isinstance(record, Plan):
            holding.planned = max(holding.planned, record.runs)
        elif problem := options.verify and _damage_in(record):
            damage.append(problem)
        else:
            files.add(record.path)
            holding.done.add(record.index)
            if record.has_populations:
                holding.with_populations.add(record.index)
    for path in filter(Path.is_dir, map(Path, options.paths)):
        unfinished += _unfinished_under(path)
    if not (groups or damage or n_aggregates):
        raise InputError(f"no results in {', '.join(options.paths)}; give a job's --out folder")

    rows = [
        [algorithm, suite, str(dim), format_numbers(function for function, _ in holdings)]
        + [
            f"{sum(len(getattr(holding, name)) for holding in holdings.values()):,}"
            for name in ("done", "missing", "with_populations")
        ]
        for (algorithm, suite, dim), holdings in sorted(groups.items())
    ]
    header = ["algorithm", "suite", "D", "functions", "done", "missing", "with populations"]
    print(format_table(header, rows, n_left=2))
    for (algorithm, suite, dim), holdings in sorted(groups.items()):
        for functions, runs in _gaps(holdings):
            print(printable(f"missing: {algorithm} on {suite} F{functions} D={dim}, runs {runs}"))
    for line in unfinished:
        print(printable(line))
    for problem in damage:
        print(f"damaged: {problem}")
    if n_aggregates:
        print(f"{count(n_aggregates, 'imported summary row')}")
    size = format_bytes(sum(file.stat().st_size for file in files))
    print(f"{size} in {count(len(files), 'file')}{', read in full' if options.verify else ''}")
    if damage:
        raise CommandFailed(
            f"{count(len(damage), 'file')} damaged; repeat the job's command with --verify to "
            "set the runs aside and redo them"
        )


def _unfinished_under(path: Path) -> Iterator[str]:
    for folder in sorted({journal.parent for journal in path.rglob(".*.journal")}):
        longest = {journal.about.index: journal for journal in reversed(journals_in(folder))}
        for index in sorted(longest.keys() & evaluations_by_run(folder).keys()):
            about, n_evals = longest[index].about, longest[index].n_evals
            done = f"{n_evals:,} of {about.max_evals:,} evaluations done"
            yield f"unfinished: run {index} of {about.title}, {done}"


def _damage_in(stored: Run) -> str | None:
    try:
        stored.verify()
    except DamagedFile as error:
        return f"{error}: run {stored.index} of {stored.title}"
    return None


def _gaps(holdings: dict[tuple[int, int], _Holding]) -> list[tuple[str, str]]:
    """Return (functions, runs) pairs, merging the functions that lack the same runs."""
    functions_by_gap = defaultdict(list)
    for (function, _), holding in sorted(holdings.items()):
        if holding.missing:
            functions_by_gap[format_numbers(holding.missing)].append(function)
    return [(format_numbers(functions), runs) for runs, functions in functions_by_gap.items()]
