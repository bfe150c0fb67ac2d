"""Counting over a stream of sentences, in bounded memory."""

from collections.abc import Iterable, Iterator
from itertools import batched

import numpy as np

from .._arrays import Hashes
from .._formats.sentence import Sentence

_BATCH_SENTENCES = 1000


def in_batches(sentences: Iterable[Sentence]) -> Iterator[list[Sentence]]:
    return map(list, batched(sentences, _BATCH_SENTENCES, strict=False))


class BoundedCounter:
    """Counts of keys. When there are too many, the rarest so far make room."""

    def __init__(self, capacity: int) -> None:
        self.capacity, self.overflowed = capacity, False
        self._keys, self._counts = np.zeros(0, np.uint64), np.zeros(0, np.int64)
        self._waiting: list[Hashes] = []

    def add(self, keys: Hashes) -> None:
        self._waiting.append(keys)
        if sum(map(len, self._waiting)) > len(self._keys) // 2:
            self._merge()

    def totals(self) -> tuple[Hashes, np.ndarray]:
        self._merge()
        return self._keys, self._counts

    def _merge(self) -> None:
        keys, places = np.unique(np.concatenate([self._keys, *self._waiting]), return_inverse=True)
        counts = np.bincount(places[len(self._keys) :], minlength=len(keys))
        counts[places[: len(self._keys)]] += self._counts
        if len(keys) > self.capacity:
            kept = np.sort(np.argsort(-counts, kind="stable")[: self.capacity])
            keys, counts, self.overflowed = keys[kept], counts[kept], True
        self._keys, self._counts, self._waiting = keys, counts, []
