"""A CSV file with a row for each run."""

import csv
import io
import math

from analysis.csv_guard import guard
from analysis.exchange.importing.grids.headings import role
from analysis.load.samples import Sample
from analysis.show.tables.table import csv_field
from rde_mpi.store import parameter_columns

_PROBLEM = ("function", "instance", "dim", "max_evals")
_RESULT = ("seed", "error", "value", "n_evals", "n_out_of_bounds")


def runs_csv(samples: list[Sample]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    header = ["algorithm", "suite", *_PROBLEM, "run", *_RESULT]
    parameters = _parameter_columns(samples, header)
    writer.writerow([*header, *map(guard, parameters.values())])
    for sample in samples:
        indices = [run.index for run in sample.runs]
        # The runs of several seeds each start at 0.
        numbers = indices if len(set(indices)) == len(indices) else range(len(indices))
        for number, run in zip(numbers, sample.runs, strict=True):
            results = (getattr(run, name) for name in _RESULT)
            writer.writerow(
                [
                    guard(sample.algorithm),
                    guard(run.suite),
                    *(getattr(run, name) for name in _PROBLEM),
                    number,
                    *(None if isinstance(x, float) and math.isnan(x) else x for x in results),
                    *(csv_field(run.params.get(name)) for name in parameters),
                ]
            )
    return text.getvalue().encode(errors="backslashreplace")


def _parameter_columns(samples: list[Sample], header: list[str]) -> dict[str, str]:
    """Also avoid the names that `import` reads, which would take DE's F for the function."""
    params = [sample.params for sample in samples]
    return parameter_columns(
        params, header + [name for own in params for name in own if role(name)]
    )
