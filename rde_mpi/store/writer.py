"""Write result files. Each gets its final name only when it is whole."""

from collections.abc import Mapping
from pathlib import Path

import h5py
from numpy.typing import ArrayLike

from rde_mpi.store.hdf import create_file, write_array, write_attribute
from rde_mpi.store.layout import AGGREGATE_NAME, PLAN_NAME, publishing, run_path, series_folder
from rde_mpi.store.records import Aggregate, Plan, RunInfo, encode


def describe_run(group: h5py.Group, info: RunInfo) -> None:
    write_attribute(group, "about", encode(info))
    # Repeated outside the JSON for quick scripts.
    write_attribute(group, "error", float(info.error))


def write_run(root: Path, info: RunInfo, arrays: Mapping[str, ArrayLike]) -> None:
    """Store a run that is known in full. `arrays` holds at least `curve` and `curve_evals`."""
    final = run_path(root, info, info.index)
    final.parent.mkdir(parents=True, exist_ok=True)
    with publishing(final) as partial, create_file(partial, info.format_version) as file:
        describe_run(file, info)
        for name, array in arrays.items():
            write_array(file, name, array)


def write_aggregate(root: Path, aggregate: Aggregate) -> None:
    folder = series_folder(root, aggregate)
    folder.mkdir(parents=True, exist_ok=True)
    with publishing(folder / AGGREGATE_NAME) as partial, create_file(partial) as file:
        write_attribute(file, "about", encode(aggregate))


def write_plan(root: Path, plan: Plan) -> None:
    folder = series_folder(root, plan)
    folder.mkdir(parents=True, exist_ok=True)
    with publishing(folder / PLAN_NAME) as partial:
        partial.write_bytes(encode(plan))
