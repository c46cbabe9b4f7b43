from collections.abc import Callable

from numpy.typing import NDArray

from cython_core.function import Function

class Model:
    @property
    def dim(self) -> int: ...
    @property
    def n_inequalities(self) -> int: ...
    @property
    def n_equalities(self) -> int: ...

class BatchModel(Model):
    def __init__(self, call: Callable[[NDArray], tuple[NDArray, int]], dim: int) -> None: ...

class Unconstrained(Model):
    def __init__(self, function: Function) -> None: ...
