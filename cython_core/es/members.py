"""What EBOwithCMAR's two populations have in common."""

import numpy as np

from cython_core.es.view import Array


class Members:
    """Evaluated points. They are best first once a generation has run."""

    def __init__(self, points: Array, values: Array) -> None:
        self.points, self.values = points.copy(), values.copy()

    def __len__(self) -> int:
        return len(self.values)

    def sort(self) -> None:
        order = self.values.argsort(kind="stable")
        self.points, self.values = self.points.take(order, axis=0), self.values[order]

    def replace_last(self, point: Array, value: float) -> None:
        self.points[-1], self.values[-1] = point, value
        self.sort()

    def spread(self) -> float:
        """Return the mean distance from the first member to the others."""
        return float(np.linalg.norm(self.points[1:] - self.points[0], axis=1).mean())
