from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cython_core.function import Function
from cython_core.improvements import Improvements
from cython_core.recorder import Recorder
from cython_core.rules import Rules

N_EARLY_EVALS: int

class BudgetExhausted(BaseException): ...

class Objective:
    dim: int
    max_evals: int
    n_evals: int
    n_out_of_bounds: int
    best_value: float
    early_best: float
    first_batch_best: float
    improvements: Improvements | None
    rules: Rules | None
    feasible_at: int
    lower: NDArray[np.float64]
    upper: NDArray[np.float64]
    x0: NDArray[np.float64] | None
    def __init__(
        self,
        function: Function,
        lower: ArrayLike,
        upper: ArrayLike,
        max_evals: int,
        recorder: Recorder | None = None,
        x0: ArrayLike | None = None,
    ) -> None: ...
    @property
    def remaining(self) -> int: ...
    @property
    def best_x(self) -> NDArray[np.float64]: ...
    def checkpoints(self) -> tuple[NDArray[np.int64], NDArray[np.float64]]: ...
    def __call__(self, x: ArrayLike, *, competes: ArrayLike | None = None) -> Any: ...
    def with_constraints(self, x: ArrayLike, *, competes: ArrayLike | None = None) -> Any: ...
    def violations(self) -> NDArray[np.float64]: ...
    @property
    def tolerance(self) -> float: ...
    def record(self, points: ArrayLike, values: ArrayLike, /, **numbers: float) -> None: ...
