from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cython_core.designs.variant import Variant
from cython_core.model import Model

class CompiledDesign(Model):
    def __init__(self, variant: Variant) -> None: ...
    def _decode_and_evaluate(self, x: ArrayLike) -> tuple[Any, NDArray[np.float64], bool]: ...
