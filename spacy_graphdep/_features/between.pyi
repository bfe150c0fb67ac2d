import numpy as np
from numpy.typing import NDArray

from .._arrays import Hashes, Ints

ARC_EXTRAS: tuple[str, ...]

def arc_extras(
    heads: Ints, deps: Ints, classes: Ints, is_punct: NDArray[np.uint8], is_verb: NDArray[np.uint8]
) -> Hashes: ...
