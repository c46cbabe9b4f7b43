from collections.abc import Callable

from numpy.typing import DTypeLike, NDArray

from cython_core.population import Population

def new_block(n_rows: int, dtype: DTypeLike) -> NDArray: ...

class Recorder:
    n_generations: int

class TableRecorder(Recorder):
    def __init__(self, sink: Callable[[str, NDArray, bool], object], populations: bool) -> None: ...
    def finish(self) -> None: ...

class CallbackRecorder(Recorder):
    def __init__(self, callback: Callable[[Population], object] | None) -> None: ...
