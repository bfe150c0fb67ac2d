"""The first release's word segmenter, which runs as it was trained, and is trained no more.

It is a logistic regression on each gap between characters. The features are the n-grams around the
gap, and the lengths of the known words that end at it, start at it, or run across it.
"""

import zlib
from dataclasses import dataclass

import numpy as np

from ..._arrays import Flags, Floats, Hashes, Ints
from .characters import MIXER, character_codes, mix, ngram_hashes

TABLE_BITS = 21
REACH = 3  # characters on each side of a gap
MAX_WORD = 6
SECTION = 20_000  # gaps scored at a time


@dataclass
class ReleasedBreaks:
    weights: Floats
    lexicon: Hashes

    def breaks(self, text: str, given: Ints) -> Flags:
        """As `WordBreaks.breaks`."""
        scores = np.zeros(len(text), np.float32)
        for start in range(0, len(text), SECTION):
            low = max(start - MAX_WORD, 0)
            rows = _features(text[low : start + SECTION + MAX_WORD], self.lexicon)
            scores[start : start + SECTION] = self.weights[rows[start - low :][:SECTION]].sum(1)
        return np.where(given < 0, scores >= 0, given > 0)

    def to_dict(self) -> dict[str, bytes]:
        return {
            "weights": zlib.compress(self.weights.astype("<f2").tobytes()),
            "lexicon": zlib.compress(self.lexicon.astype("<u8").tobytes()),
        }

    @classmethod
    def from_dict(cls, saved: dict[str, bytes]) -> ReleasedBreaks:
        weights = np.frombuffer(zlib.decompress(saved["weights"]), "<f2", 1 << TABLE_BITS)
        lexicon = np.frombuffer(zlib.decompress(saved["lexicon"]), "<u8")
        return cls(weights.astype(np.float32), lexicon)


def _features(text: str, lexicon: Hashes) -> Ints:
    """A row of weight indices for the gap before each character."""
    characters, kinds = np.pad(character_codes(text), ((0, 0), (MAX_WORD, MAX_WORD)))

    def at(values: Hashes, offset: int) -> Hashes:
        return values[MAX_WORD + offset :][: len(text)]

    columns = [
        at(ngrams, offset)
        for codes in (characters, kinds)
        for length, ngrams in enumerate(ngram_hashes(codes, 3), 1)
        for offset in range(-REACH, REACH - length + 1)
    ]
    ending, starting, across = np.zeros((3, len(text)), np.uint64)
    for length, ngrams in enumerate(ngram_hashes(characters, MAX_WORD), 1):
        known = _among(ngrams, lexicon) * np.uint64(length)
        ending, starting = (
            np.maximum(ending, at(known, -length)),
            np.maximum(starting, at(known, 0)),
        )
        for offset in range(1 - length, 0):
            across = np.maximum(across, at(known, offset))
        columns += [at(known, offset) for offset in range(-length, 1) if length <= 4]
    before, after = at(characters, -1), at(characters, 0)
    columns += [
        mix(mix(ending * MIXER, starting), across),
        mix(before * MIXER, mix(ending * MIXER, across)),
        mix(after * MIXER, mix(starting * MIXER, across)),
        mix(before * MIXER, starting),
        mix(after * MIXER, ending),
        (before == after) + np.uint64(2) * (at(characters, -2) == after),
    ]
    keys = mix(np.column_stack(columns) * MIXER, np.arange(len(columns), dtype=np.uint64))
    return (keys >> np.uint64(64 - TABLE_BITS)).astype(np.int32)


def _among(keys: Hashes, ordered: Hashes) -> Flags:
    if not len(ordered):
        return np.zeros(len(keys), bool)
    return ordered[np.searchsorted(ordered, keys) % len(ordered)] == keys
