"""What each CEC competition asks of a submission. `import` recognises files by the same rules."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

# Checkpoints in thousandths of the budget; 0 stands for the first evaluation.
CEC2017_PER_MILLE = (10, 20, 30, 50, *range(100, 1001, 100))
CEC2024_PER_MILLE = tuple(range(1001))
EVALS_PER_DIM = 10_000


class Rules(NamedTuple):
    file_name: str
    numbering: str
    per_mille: tuple[int, ...]
    n_runs: int
    dims: tuple[int, ...]


RULES = {
    "cec2017": Rules(
        "{name}_{number}_{dim}.txt", "cec2017", CEC2017_PER_MILLE, 51, (10, 30, 50, 100)
    ),
    "cec2024": Rules("{name}_F{number}_Min_EV.mat", "cec2024", CEC2024_PER_MILLE, 25, (30,)),
    "cec2026": Rules("{name}_CEC26_SOP_F{number}.txt", "cec2024", CEC2024_PER_MILLE, 25, (30,)),
}


def evals_at(fractions: ArrayLike, max_evals: int) -> NDArray[np.int64]:
    """Return the evaluations after these fractions of the budget, rounded down as runs do."""
    millionths = np.rint(np.asarray(fractions) * 1e6).astype(np.int64)
    whole, rest = divmod(max_evals, 10**6)
    return np.maximum(1, millionths * whole + millionths * rest // 10**6)
