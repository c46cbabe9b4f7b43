"""Many runs in one file. Each is a group with the layout of a run's own file."""

from collections.abc import Callable, Iterable
from dataclasses import fields
from pathlib import Path

import h5py
import numpy as np

from rde_mpi.errors import InputError
from rde_mpi.store.hdf import create_file, write_array, write_attribute
from rde_mpi.store.records import Aggregate, Plan, RunInfo, Series, differences, encode
from rde_mpi.store.run import Run, read_in_pieces
from rde_mpi.store.scanning import Record
from rde_mpi.store.sources import read_source, source_name
from rde_mpi.store.writer import describe_run


def merge(records: Iterable[Record]) -> tuple[list[Run | Aggregate], list[Plan]]:
    """Keep one copy of each run, with populations if any has them. Refuses unlike settings."""
    settings: dict[tuple, Series] = {}
    results: dict[tuple, Run | Aggregate] = {}
    plans: dict[tuple, Plan] = {}
    for record in records:
        if isinstance(record, Plan):
            plans[record.key] = max(plans.get(record.key, record), record, key=lambda p: p.runs)
            continue
        _check_alike(record, settings)
        key = (*record.key, record.index if isinstance(record, Run) else -1)
        kept = results.setdefault(key, record)
        if _outcome(kept) != _outcome(record):
            raise InputError(f"{record.title} occurs with different results; pack them apart")
        if isinstance(record, Run) and record.has_populations:
            results[key] = record
    return [results[key] for key in sorted(results)], list(plans.values())


def _check_alike(record: Series, firsts: dict[tuple, Series]) -> None:
    """A label means one thing per suite and dimension. The user chose any mix of revisions."""
    first = firsts.setdefault((record.algorithm, record.suite, record.dim), record)
    for difference in differences(first, record):
        if not difference.startswith(("function", "instance", "revision")):
            raise InputError(
                f"{record.algorithm!r} occurs with a different {difference}; pack them apart"
            )


def _outcome(record: Run | Aggregate) -> str:
    # As text, so that NaN equals NaN.
    return repr((record.value, record.error) if isinstance(record, Run) else record.mean)


def write_packed(
    path: Path,
    records: list[Run | Aggregate],
    plans: list[Plan],
    *,
    compress: bool,
    keeps_populations: Callable[[int], bool],
) -> None:
    version = max((record.format_version for record in records), default=1)
    with create_file(path, version) as file:
        if plans:
            write_array(file, "plans", np.array([encode(plan) for plan in plans]))
        for number, record in enumerate(records):
            group = file.create_group(f"records/{number}")
            if isinstance(record, Aggregate):
                write_attribute(group, "about", encode(record))
            else:
                populations = record.has_populations and keeps_populations(record.index)
                _copy_run(record, group, populations, compress)
                _copy_sources(record, file)


def _copy_sources(run: Run, file: h5py.File) -> None:
    for fingerprint in filter(None, (run.source_key, run.problem_key)):
        name = f"sources/{source_name(fingerprint)}"
        if name not in file and (archive := read_source(run, fingerprint)):
            write_array(file, name, np.frombuffer(archive, np.uint8))


def _copy_run(run: Run, group: h5py.Group, populations: bool, compress: bool) -> None:
    about = {entry.name: getattr(run, entry.name) for entry in fields(RunInfo)}
    about["has_populations"] = populations
    describe_run(group, RunInfo(**about))
    filters = {"compression": "gzip", "compression_opts": 4, "shuffle": True}
    # Through memory, rather than by HDF5's own copy, so that every checksum is tested on the way.
    for piece in read_in_pieces(run, populations=populations):
        if piece.start == 0:
            copy = group.create_dataset(
                piece.name, piece.shape, piece.rows.dtype, chunks=piece.chunks, fletcher32=True,
                **(filters if compress or piece.name == "curve_evals" else {}),
            )  # fmt: skip
        copy[piece.start : piece.start + len(piece.rows)] = piece.rows
