from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

def has_nan(numbers: list[float] | NDArray[np.float64]) -> bool: ...

class Calls:
    def __init__(
        self,
        function: Callable[..., Any],
        convert: Callable[[Any, int], Any],
        vectorized: bool,
        dim: int,
        slate: Any,
    ) -> None: ...
    @property
    def last_point(self) -> list[float]: ...
    def __call__(self, points: NDArray[np.float64]) -> Any: ...

class Within:
    def __init__(self, stack: list[Any], item: Any, function: Callable[..., Any]) -> None: ...
    def __call__(self, *arguments: Any) -> Any: ...

class Shortcut:
    is_open: bool
    n_asked: int
    def __init__(
        self, call: Callable[..., Any], careful: Callable[..., Any], quick_seconds: float
    ) -> None: ...
    def __call__(self, points: NDArray[np.float64]) -> Any: ...
