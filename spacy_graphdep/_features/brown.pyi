import numpy as np
from numpy.typing import NDArray

from .._arrays import Ints

class Clustering:
    classes: Ints
    def __init__(
        self,
        firsts: Ints,
        seconds: Ints,
        counts: NDArray[np.int64],
        n_words: int,
        fixed: int,
        n_classes: int,
    ) -> None: ...
    def exchange(self) -> int: ...
    def merges(self) -> list[tuple[int, int]]: ...
