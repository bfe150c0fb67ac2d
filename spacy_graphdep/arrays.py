"""Names for the arrays that pass between layers, and the arithmetic of packed batches."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float32]
Ints = NDArray[np.int32]
Hashes = NDArray[np.uint64]
Flags = NDArray[np.bool_]


def offsets(lengths: ArrayLike) -> Ints:
    """Where each of several sequences starts when they are laid end to end, then the total."""
    lengths = np.asarray(lengths, np.int32)
    starts = np.zeros(len(lengths) + 1, np.int32)
    np.add.accumulate(lengths, out=starts[1:])
    return starts


def owners(starts: Ints) -> Ints:
    """For each element of a packed batch, the number of its sequence."""
    return np.arange(len(starts) - 1, dtype=np.int32).repeat(starts[1:] - starts[:-1])


def ranges(firsts: Ints, lengths: Ints) -> Ints:
    """The ranges from each first, of each length, end to end."""
    starts = offsets(lengths)
    return (np.repeat(firsts - starts[:-1], lengths) + np.arange(starts[-1])).astype(np.int32)


def block_cells(starts: Ints) -> tuple[Ints, Ints]:
    """The (dependent, head) of each cell of the sentences' n by n blocks, laid end to end."""
    sentence = owners(starts)
    lengths = np.diff(starts)[sentence]
    return owners(offsets(lengths)), ranges(starts[sentence], lengths)


def block_index(starts: Ints, deps: Ints, heads: Ints) -> Ints:
    """Where arcs stand in the sentences' blocks."""
    sentence = owners(starts)
    return offsets(np.diff(starts)[sentence])[deps] + heads - starts[sentence[deps]]
