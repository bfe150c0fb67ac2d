"""Names for the arrays that pass between layers, and the arithmetic of packed batches."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float32]
Ints = NDArray[np.int32]
Hashes = NDArray[np.uint64]
Flags = NDArray[np.bool_]


def offsets(lengths: ArrayLike) -> Ints:
    """Where each of several sequences starts when they are laid end to end, then the total."""
    return np.concatenate(([0], np.cumsum(lengths)), dtype=np.int32, casting="unsafe")


def owners(starts: Ints) -> Ints:
    """For each element of a packed batch, the number of its sequence."""
    return np.repeat(np.arange(len(starts) - 1, dtype=np.int32), np.diff(starts))
