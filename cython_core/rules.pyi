import numpy as np
from numpy.typing import ArrayLike, NDArray

from cython_core.decoding import Decoding
from cython_core.function import Function
from cython_core.model import Model

class Rules(Function):
    decoding: Decoding
    sign: float
    tolerance: float
    is_constrained: bool
    violation: float
    def __init__(
        self,
        model: Model,
        decoding: Decoding,
        *,
        is_constrained: bool,
        maximize: bool,
        tolerance: float,
    ) -> None: ...
    def values_behind(self, numbers: ArrayLike) -> NDArray[np.float64]: ...
    @property
    def design(self) -> NDArray[np.float64]: ...
    @property
    def value(self) -> float: ...
    @property
    def max_constraint(self) -> float: ...
