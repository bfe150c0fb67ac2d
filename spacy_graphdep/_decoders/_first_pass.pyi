import numpy as np
from numpy.typing import NDArray

from .._arrays import Flags, Floats, Ints

def select_tags(
    scores: Floats, margin: float, limit: int, keep: Ints | None
) -> tuple[Ints, Ints, int]: ...
def count_cells(starts: Ints) -> int: ...
def select_heads(
    starts: Ints,
    blocks: Floats,
    allowed: NDArray[np.uint8] | None,
    margin: float,
    limit: int,
    projective: bool,
) -> tuple[Ints, Ints, int]: ...
def find_crossings(starts: Ints, heads: Ints) -> Flags: ...
