import csv
import io
from types import SimpleNamespace

import numpy as np
import pytest

from analysis.cli import main
from rde_mpi.store.records import Aggregate, Plan, RunInfo
from rde_mpi.store.writer import write_aggregate, write_plan, write_run


class Folder:
    """A result folder that a test fills with chosen numbers."""

    def __init__(self, path):
        self.path = path

    def __fspath__(self):
        return str(self.path)

    def runs(self, label, errors, **settings):
        """Store a run for each final error, whose curve starts 10 higher."""
        self.curves(label, [[error + 10, error + 1, error] for error in errors], **settings)

    def curves(self, label, curves, *, evals=None, first=0, optimum=100.0, **settings):
        """Store a run for each curve, of values if `optimum` is None."""
        series = _series(label) | settings
        budget = series["max_evals"]
        for index, curve in enumerate(curves, start=first):
            info = RunInfo(
                **{"n_evals": budget, "n_out_of_bounds": 0} | series,
                index=index,
                value=float(curve[-1] + (optimum or 0)),
                error=np.nan if optimum is None else float(curve[-1]),
            )
            arrays = {
                "curve": np.array(curve, float),
                "curve_evals": evals or [1, budget // 10, budget],
            }
            write_run(self.path, info, arrays)

    def mean(self, label, mean, sd, **settings):
        series = _series(label) | {"seed": None} | settings
        write_aggregate(self.path, Aggregate(**series, mean=mean, sd=sd))

    def plan(self, label, runs, **settings):
        write_plan(self.path, Plan(**_series(label) | settings, runs=runs))


def _series(label):
    problem = {"suite": "cec2017", "function": 1, "dim": 10, "max_evals": 1000}
    return {"algorithm": label, "algorithm_name": label, "seed": 0, **problem}


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path / "results")


@pytest.fixture
def other_folder(tmp_path):
    return Folder(tmp_path / "other")


@pytest.fixture
def cli(capsys):
    """Run a command; the result has `status`, `out`, `err` and, for CSV, `rows`."""

    def run(*arguments):
        words = [str(getattr(argument, "path", argument)) for argument in arguments]
        status = main(words)
        out, err = capsys.readouterr()
        rows = list(csv.DictReader(io.StringIO(out))) if "csv" in words else None
        return SimpleNamespace(status=status, out=out, err=err, rows=rows)

    return run
