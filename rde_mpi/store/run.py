"""One stored run. Its arrays are read only when asked for."""

import contextlib
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import h5py
import numpy as np
from numpy.typing import NDArray

from rde_mpi.console import printable
from rde_mpi.errors import InputError
from rde_mpi.store.hdf import reading
from rde_mpi.store.records import RunInfo

Floats = NDArray[np.float64]
_BLOCK_BYTES = 1 << 22


@dataclass(frozen=True, kw_only=True, slots=True)
class Run(RunInfo):
    """A stored run: the fields of `RunInfo`, and arrays that each access reads from the file."""

    path: Path
    group: str = field(default="/", repr=False)

    def __repr__(self) -> str:
        result = f"value {self.value:.6g}" if math.isnan(self.error) else f"error {self.error:.6g}"
        if not self.feasible:
            result = f"infeasible by {self.violation:.6g}"
        return f"<Run {self.index} of {printable(self.title)}: {result}>"

    @property
    def best_x(self) -> Floats:
        """The best point, decoded; empty for an imported run."""
        return self._array("best_x")

    @property
    def curve(self) -> Floats:
        """The best error so far at each of `curve_evals`; the best value if no optimum is known."""
        return self._array("curve")

    @property
    def violation_curve(self) -> Floats:
        """The least violation so far at each of `curve_evals`; empty without constraints."""
        return self._array("violation_curve")

    @property
    def curve_evals(self) -> NDArray[np.int64]:
        """The evaluations spent at each checkpoint of `curve`."""
        return self._array("curve_evals").astype(np.int64)

    @property
    def improvements(self) -> dict[str, NDArray]:
        """`n_evals`, `error` and `follows_gap` of each new best; empty if the run has none."""
        return self._columns("improvements")

    @property
    def stats(self) -> dict[str, Floats]:
        """One array for each statistic, with an entry for each generation."""
        return self._columns("stats")

    def population(self, generation: int) -> tuple[Floats, Floats]:
        """Return the points, (n, dim), and values, (n,), of a generation; -1 is the last."""
        (population,) = self.populations([generation])
        return population

    def populations(
        self, generations: Iterable[int] | None = None
    ) -> Iterator[tuple[Floats, Floats]]:
        """Yield `population(g)` for the given generations, or for all, opening the file once."""
        if not self.has_populations:
            raise InputError(
                f"run {self.index} of {self.title} was stored without populations; "
                "`python -m rde_mpi replay` regenerates them for a run that was not imported"
            )
        every = range(self.n_generations)
        try:
            wanted = every if generations is None else [every[g] for g in generations]
        except IndexError:
            raise IndexError(f"the run has generations 0 to {self.n_generations - 1}") from None
        with self._open() as group:
            yield from _read_populations(group, wanted)

    def verify(self) -> None:
        """Read every array, raising `DamagedFile` if a checksum fails."""
        for _ in read_in_pieces(self, populations=True):
            pass

    @contextlib.contextmanager
    def _open(self) -> Iterator[h5py.Group]:
        with reading(self.path) as file:
            yield file[self.group]

    def _columns(self, name: str) -> dict[str, NDArray]:
        table = self._array(name)
        return {column: table[column] for column in table.dtype.names or ()}

    def _array(self, name: str) -> NDArray:
        with self._open() as group:
            return group[name][()] if name in group else np.empty(0)


class Piece(NamedTuple):
    """Some rows of a dataset."""

    name: str
    shape: tuple[int, ...]  # of the whole dataset
    chunks: tuple[int, ...]
    start: int
    rows: NDArray


def read_in_pieces(run: Run, *, populations: bool) -> Iterator[Piece]:
    """Yield all of a run's arrays, a few megabytes at a time."""
    with run._open() as group:
        names: list[str] = []
        group.visit(names.append)
        for name in names:
            item = group[name]
            if isinstance(item, h5py.Dataset) and (populations or "/" not in name):
                chunk_bytes = math.prod(item.chunks) * item.dtype.itemsize
                step = item.chunks[0] * max(1, _BLOCK_BYTES // chunk_bytes)
                chunks = tuple(map(min, item.chunks, item.shape))
                for start in range(0, len(item), step):
                    yield Piece(name, item.shape, chunks, start, item[start : start + step])


def _read_populations(
    group: h5py.Group, generations: Iterable[int]
) -> Iterator[tuple[Floats, Floats]]:
    sizes = group["stats"]["size"].astype(np.intp)
    changes = group["populations/changes"][()]
    ends = np.searchsorted(changes["generation"], np.arange(len(sizes)), side="right")
    x, values = _RowReader(group["populations/x"]), _RowReader(group["populations/value"])
    occupant = np.zeros(sizes.max(), np.intp)
    n_applied = 0
    for generation in generations:
        end = ends[generation]
        # Reversed, so that `unique` finds the last change of each slot.
        pending = changes[n_applied if n_applied <= end else 0 : end][::-1]
        slots, latest = np.unique(pending["slot"], return_index=True)
        occupant[slots] = pending["individual"][latest]
        n_applied = end
        members = occupant[: sizes[generation]]
        yield x.take(members), values.take(members)


class _RowReader:
    """Reads scattered rows a chunk at a time, and keeps the last ones for the next generation."""

    def __init__(self, dataset: h5py.Dataset) -> None:
        self._dataset = dataset
        self._numbers = np.empty(0, np.intp)
        self._rows = np.empty((0, *dataset.shape[1:]))
        self._chunk: tuple[int, Floats] = (-1, self._rows)

    def take(self, numbers: NDArray[np.intp]) -> Floats:
        unique, positions = np.unique(numbers, return_inverse=True)
        rows = np.empty((len(unique), *self._rows.shape[1:]))
        kept = np.isin(unique, self._numbers)
        rows[kept] = self._rows[np.searchsorted(self._numbers, unique[kept])]
        step = self._dataset.chunks[0]
        chunks, offsets = np.divmod(unique, step)
        for chunk in np.unique(chunks[~kept]):
            if chunk != self._chunk[0]:
                self._chunk = chunk, self._dataset[chunk * step : (chunk + 1) * step]
            rows[chunks == chunk] = self._chunk[1][offsets[chunks == chunk]]
        self._numbers, self._rows = unique, rows
        return rows[positions]
