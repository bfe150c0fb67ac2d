from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .._arrays import Hashes, Ints

MAX_COUNT: int

def tree_keys(words: Hashes, heads: Ints) -> tuple[Hashes, Hashes]: ...

class DependencyCounts:
    def __init__(
        self,
        entries: Hashes,
        bigram_limits: Sequence[int] = ...,
        trigram_limits: Sequence[int] = ...,
    ) -> None: ...
    def without(self, keys: Hashes) -> DependencyCounts: ...
    def look_up(
        self, heads: Hashes, siblings: Hashes | None, deps: Hashes, head_is_last: NDArray[np.uint8]
    ) -> Ints: ...
