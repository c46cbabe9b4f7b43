from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

class Function:
    @property
    def dim(self) -> int: ...
    def __call__(self, x: ArrayLike) -> Any: ...

def unmasked(values: Any) -> Any: ...

class BatchFunction(Function):
    def __init__(self, call: Callable[[NDArray[np.float64]], ArrayLike], dim: int) -> None: ...

class CFunction(Function):
    def __init__(self, low_level: Any, dim: int) -> None: ...

def checked_values(answer: Any, n: int) -> NDArray[np.float64]: ...
