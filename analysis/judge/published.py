"""The published results that stored runs are held against, and the rule for agreement."""

import csv
import math
from decimal import Decimal
from importlib import resources
from typing import NamedTuple

from analysis.load.problems import Setting

SETTING = Setting("cec2017", 30, 300_000)


class Published(NamedTuple):
    mean: float
    sd: float
    runs: int
    digits: int  # significant, as printed
    source: str

    def tolerance(self, sd: float, runs: int) -> float:
        """Return how far the mean of `runs` runs with this SD may be from ours and still agree.

        That is three standard errors of the difference, plus what printing rounded away, plus 1e-6.
        """
        exponent = Decimal(repr(self.mean)).adjusted() - self.digits + 1
        rounding = 10.0**exponent / 2 if self.mean else 0
        error = math.hypot(sd / math.sqrt(runs), self.sd / math.sqrt(self.runs))
        return 3 * error + rounding + 1e-6


def published_results() -> dict[str, dict[int, Published]]:
    """Return the figures by algorithm name and official function number."""
    text = (resources.files("analysis") / "data/published_cec2017_d30.csv").read_text("utf-8")
    rows = list(csv.DictReader(line for line in text.splitlines() if not line.startswith("#")))
    return {
        means["algorithm"]: {
            int(f): Published(
                float(means[f]),
                float(sds[f]),
                int(means["runs"]),
                int(means["digits"]),
                means["source"],
            )
            for f in means
            if f.isdigit()
        }
        for means, sds in zip(rows[::2], rows[1::2], strict=True)
    }
