"""Count the lexical dependencies of parsed text, in bounded memory (zhu2013 §4.2.3)."""

import tempfile
from collections.abc import Iterable

import numpy as np

from .._arrays import Hashes
from .._errors import GraphdepError
from .._features.dependency_counts import MAX_COUNT, tree_keys
from .._features.lexicon import Lexicon, fingerprint, lexicon_keys
from .._formats.faults import logger
from .._formats.sentence import Sentence
from .._models.words import plain_form
from .._packing import offsets
from .counting import BoundedCounter, in_batches

MAX_ENTRIES = 5_000_000


def count_lexicon(
    sentences: Iterable[Sentence], min_count: int = 1, max_entries: int = MAX_ENTRIES
) -> Lexicon:
    """At most `max_entries` bigrams, and as many trigrams, each seen `min_count` times or more."""
    if not 1 <= min_count <= MAX_COUNT or max_entries < 1:
        raise GraphdepError(
            f"--min-count must be from 1 to {MAX_COUNT}, and --max-entries at least 1."
        )
    tallies = BoundedCounter(max_entries), BoundedCounter(max_entries)
    fingerprints, lengths, all_heads = _Spool(np.uint64), _Spool(np.int32), _Spool(np.int32)
    for batch in in_batches(sentences):
        words = [lexicon_keys(map(plain_form, sentence.forms)) for sentence in batch]
        heads = np.array([(head or 0) - 1 for s in batch for head in s.heads], np.int32)
        sizes = list(map(len, batch))
        places = np.where(heads < 0, heads, heads + np.repeat(offsets(sizes)[:-1], sizes))
        for tally, keys in zip(tallies, tree_keys(np.concatenate(words), places)):
            tally.add(keys)
        fingerprints.add(list(map(fingerprint, words)))
        lengths.add(sizes)
        all_heads.add(heads)
    bigrams, trigrams = (_entries(tally, min_count) for tally in tallies)
    if not len(bigrams):
        raise GraphdepError(
            f"No dependency occurs {min_count} times: lower --min-count, or give more text."
            if len(tallies[0].totals()[0])
            else "The input has no dependencies to count: parse it with `graphdep parse` first."
        )
    if any(tally.overflowed for tally in tallies):
        logger.warning(
            f"there were more than {max_entries:,} different dependencies, so the rarest were "
            "dropped along the way; raise --max-entries to keep them."
        )
    return Lexicon(bigrams, trigrams, fingerprints.array(), lengths.array(), all_heads.array())


def _entries(tally: BoundedCounter, min_count: int) -> Hashes:
    keys, counts = tally.totals()
    return (keys + np.minimum(counts, MAX_COUNT).astype(np.uint64))[counts >= min_count]


class _Spool:
    """An array that grows on disk."""

    def __init__(self, dtype: type) -> None:
        self._dtype, self._file = dtype, tempfile.TemporaryFile()  # noqa: SIM115

    def add(self, values: np.ndarray | list[int]) -> None:
        self._file.write(np.array(values, self._dtype).tobytes())

    def array(self) -> np.ndarray:
        with self._file:
            self._file.flush()
            return np.memmap(self._file, self._dtype, "r")
