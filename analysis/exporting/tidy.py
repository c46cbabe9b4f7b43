"""A CSV file with a row for each run."""

import csv
import io
import math

from analysis.csv_guard import guard
from analysis.samples import Sample

_NAMES = ("algorithm", "suite")
_PROBLEM = ("function", "instance", "dim", "max_evals")
_RESULT = ("seed", "error", "value", "n_evals", "n_out_of_bounds")


def runs_csv(samples: list[Sample]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*_NAMES, *_PROBLEM, "run", *_RESULT])
    for sample in samples:
        indices = [run.index for run in sample.runs]
        # The runs of several seeds each start at 0.
        numbers = indices if len(set(indices)) == len(indices) else range(len(indices))
        for number, run in zip(numbers, sample.runs, strict=True):
            results = (getattr(run, name) for name in _RESULT)
            writer.writerow(
                [
                    *(guard(getattr(run, name)) for name in _NAMES),
                    *(getattr(run, name) for name in _PROBLEM),
                    number,
                    *(None if isinstance(x, float) and math.isnan(x) else x for x in results),
                ]
            )
    return text.getvalue().encode(errors="backslashreplace")
