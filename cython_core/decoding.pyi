from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

class Decoding:
    lower: NDArray[np.float64]
    upper: NDArray[np.float64]
    def __init__(
        self,
        lower: ArrayLike,
        upper: ArrayLike,
        integrality: Sequence[bool],
        choices: Mapping[int, Sequence[float]],
    ) -> None: ...
    @property
    def strides(self) -> NDArray[np.float64]: ...
    def designs(self, points: ArrayLike) -> NDArray[np.float64]: ...
    def point_of(self, design: ArrayLike) -> NDArray[np.float64]: ...
