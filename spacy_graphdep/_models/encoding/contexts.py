"""In how many contexts training has seen each spelling feature.

Contexts are counted, not uses, so that the count does not grow with the epochs.
"""

from typing import Any

import numpy as np
from thinc.api import Model, deserialize_attr, serialize_attr

from ..._arrays import Hashes, Ints
from ..._packing import mix
from ..words import Words


def contexts_of(words: Words) -> Hashes:
    """A hash of each word's two neighbours."""
    padded = np.pad(words.orths, 1)
    contexts = padded[:-2] * np.uint64(31) + padded[2:]
    # The ends of a Doc have no steady neighbours, so they do not count as a new context.
    contexts[words.doc_starts[:-1] % len(words)] = contexts[words.doc_starts[1:] - 1] = 0
    return contexts


class ContextCounts:
    """Each row has 64 bits, of which a context sets one. The last entry is for row -1."""

    def __init__(self, rows: int) -> None:
        self.bits: Hashes = np.zeros(rows + 1, np.uint64)

    def add(self, words: Words, rows: Ints) -> Ints:
        """Note the words' contexts for their rows, and return those rows' counts."""
        bits = np.uint64(1) << (mix(contexts_of(words), words.orths) >> np.uint64(58))
        np.bitwise_or.at(self.bits, rows.ravel(), bits.repeat(rows.shape[1]))
        return _ones(self.bits[rows])


def _ones(bits: Hashes) -> Ints:
    return np.unpackbits(bits[..., None].view(np.uint8), axis=-1).sum(axis=-1, dtype=np.int32)


@serialize_attr.register(ContextCounts)
def _save_counts(_: Any, counts: ContextCounts, name: str, model: Model) -> bytes:
    return _ones(counts.bits).astype(np.uint8).tobytes()


@deserialize_attr.register(ContextCounts)
def _load_counts(_: Any, data: bytes, name: str, model: Model) -> ContextCounts:
    counts = ContextCounts(len(data) - 1)
    is_set = np.arange(64) < np.frombuffer(data, np.uint8)[:, None]
    counts.bits[:] = np.packbits(is_set, axis=1).view(np.uint64)[:, 0]
    return counts
