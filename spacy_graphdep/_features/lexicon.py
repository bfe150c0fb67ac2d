"""A lexicon of dependencies between words, counted in parsed text (zhu2013 §4.2)."""

import hashlib
import io
import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import IO

import numpy as np
from spacy.strings import hash_string  # type: ignore[attr-defined]
from thinc.api import Model, deserialize_attr, serialize_attr

from .._archives import ARCHIVE_DAMAGE
from .._arrays import Hashes, Ints
from .._errors import GraphdepError
from .dependency_counts import MAX_COUNT, DependencyCounts, tree_keys

_FORMAT = 1
_MARK = "graphdep_lexicon"
_TYPES = {"bigrams": "u8", "trigrams": "u8", "fingerprints": "u8", "lengths": "i4", "heads": "i4"}
_DAMAGE = ARCHIVE_DAMAGE + (KeyError, OSError, ValueError)


def lexicon_keys(forms: Iterable[str]) -> Hashes:
    """What a lexicon knows words by: spaCy's `token.lower`."""
    return np.array([hash_string(form.lower()) for form in forms], np.uint64)


def fingerprint(words: Hashes) -> int:
    digest = hashlib.blake2b(words.astype("<u8").tobytes(), digest_size=8).digest()
    return int.from_bytes(digest, "little")


@dataclass(eq=False)
class Lexicon:
    """Entries are keys plus their counts. An empty lexicon is false.

    The other fields record the trees that were counted, so that a training sentence's own counts
    can be left out. Only the file has them: a model saves the entries alone.
    """

    bigrams: Hashes = field(default_factory=lambda: np.zeros(0, np.uint64))
    trigrams: Hashes = field(default_factory=lambda: np.zeros(0, np.uint64))
    fingerprints: Hashes = field(default_factory=lambda: np.zeros(0, np.uint64))
    lengths: Ints = field(default_factory=lambda: np.zeros(0, np.int32))
    heads: Ints = field(default_factory=lambda: np.zeros(0, np.int32))  # in the sentence, or -1

    def __len__(self) -> int:
        return len(self.bigrams) + len(self.trigrams)

    def __reduce__(self) -> tuple:
        return Lexicon, (self.bigrams, self.trigrams)

    @cached_property
    def counts(self) -> DependencyCounts:
        entries = np.concatenate((self.bigrams, self.trigrams))
        return DependencyCounts(entries, _band_limits(self.bigrams), _band_limits(self.trigrams))

    def counts_without(self, words: Hashes) -> DependencyCounts:
        """The counts as they would be had no copy of this sentence been counted."""
        order, ordered, ends = self._index
        mark = np.uint64(fingerprint(words))
        copies = order[ordered.searchsorted(mark) : ordered.searchsorted(mark, "right")]
        trees = (self.heads[ends[copy] - self.lengths[copy] : ends[copy]] for copy in copies)
        words = np.ascontiguousarray(words)
        own = [keys for heads in trees for keys in tree_keys(words, heads)]
        return self.counts.without(np.concatenate(own)) if own else self.counts

    @cached_property
    def _index(self) -> tuple[np.ndarray, Hashes, np.ndarray]:
        order = np.argsort(self.fingerprints)
        return order, self.fingerprints[order], np.cumsum(self.lengths, dtype=np.int64)

    def write(self, stream: IO[bytes]) -> None:
        arrays = {_MARK: np.int32(_FORMAT), **{name: getattr(self, name) for name in _TYPES}}
        np.savez_compressed(stream, **arrays)

    @classmethod
    def from_disk(cls, path: str | Path) -> Lexicon:
        if not Path(path).is_file():
            raise GraphdepError(f"{path}: no such file; make a lexicon with `graphdep lexicon`.")
        with open(path, "rb") as stream:
            return cls._read(stream, str(path))

    @classmethod
    def _read(cls, stream: IO[bytes], name: str) -> Lexicon:
        if _MARK.encode() not in stream.read(64):  # the name of the archive's first member
            raise GraphdepError(f"{name} is not a lexicon: make one with `graphdep lexicon`.")
        stream.seek(0)
        try:
            with np.load(stream, allow_pickle=False) as arrays:
                if (version := int(arrays[_MARK])) <= _FORMAT:
                    lexicon = cls(**{n: arrays[n].astype(t).ravel() for n, t in _TYPES.items()})
                    lexicon._check()
                    return lexicon
        except _DAMAGE as error:
            raise GraphdepError(
                f"{name}: the lexicon is damaged or cut short ({error}); copy it or make it again."
            ) from None
        raise GraphdepError(
            f"{name} has format {version}, and this spacy-graphdep reads lexicons up to format "
            f"{_FORMAT}: upgrade spacy-graphdep."
        )

    def _check(self) -> None:
        if len(self.lengths) != len(self.fingerprints) or self.lengths.sum() != len(self.heads):
            raise ValueError("its parts do not fit together")


def _band_limits(entries: Hashes) -> list[int]:
    """The least counts within the top fifth and tenth. A tie across a border goes below it."""
    counts = np.append(np.sort(entries & np.uint64(MAX_COUNT))[::-1].astype(int), 0)
    return [int(counts[math.ceil(len(entries) / parts)]) + 1 for parts in (5, 10)]


@serialize_attr.register(Lexicon)
def _serialize(_: Lexicon, lexicon: Lexicon, name: str, model: Model) -> bytes:
    stream = io.BytesIO()
    Lexicon(lexicon.bigrams, lexicon.trigrams).write(stream)
    return stream.getvalue()


@deserialize_attr.register(Lexicon)
def _deserialize(present: Lexicon, data: bytes, name: str, model: Model) -> Lexicon:
    saved = Lexicon._read(io.BytesIO(data), "The saved lexicon")
    # A resumed run loads its checkpoint over the lexicon that it has just read, trees and all.
    same = np.array_equal(saved.bigrams, present.bigrams)
    return present if same and np.array_equal(saved.trigrams, present.trigrams) else saved
