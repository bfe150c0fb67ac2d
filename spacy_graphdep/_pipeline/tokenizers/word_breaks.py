"""Where words break in text without spaces: logistic regression on each gap between characters.

The features are the n-grams of characters and of their kinds around the gap, and the lengths of
the known words that end at it, start at it, or run across it.
"""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import chain, pairwise

import numpy as np

from ..._arrays import Flags, Floats, Hashes, Ints
from ..._models.losses import sigmoid
from ..._typography import narrow_form

TABLE_BITS = 21
REACH = 3  # characters on each side of a gap
MAX_WORD = 6
FOLDS, EPOCHS, BATCH, RATE, DROPOUT = 10, 12, 256, 0.15, 0.15
SECTION = 20_000  # gaps scored at a time

_MIXER = np.uint64(0x9E3779B97F4A7C15)
_NUMERALS = frozenset("〇零一二三四五六七八九十百千万萬亿億两兩")


@dataclass
class WordBreaks:
    """Untrained, it breaks everywhere."""

    weights: Floats = field(default_factory=lambda: np.zeros(1 << TABLE_BITS, np.float32))
    lexicon: Hashes = field(default_factory=lambda: np.zeros(0, np.uint64))

    def breaks(self, text: str) -> Flags:
        """For each character, whether a word starts there."""
        scores = np.zeros(len(text), np.float32)
        for start in range(0, len(text), SECTION):
            low = max(start - MAX_WORD, 0)
            rows = _features(text[low : start + SECTION + MAX_WORD], self.lexicon)
            scores[start : start + SECTION] = self.weights[rows[start - low :][:SECTION]].sum(1)
        return scores >= 0

    @classmethod
    def fit(cls, sentences: Sequence[Sequence[str]]) -> "WordBreaks":
        bounds = np.linspace(0, len(sentences), FOLDS + 1).astype(int).tolist()
        folds = [list(chain(*sentences[start:end])) for start, end in pairwise(bounds)]
        lexicons = [_lexicon(words) for words in folds]
        rows, truths = [], []
        for index, words in enumerate(folds):
            # With its own words in the lexicon, a fold would teach that every word is known.
            others = np.unique(np.concatenate(lexicons[:index] + lexicons[index + 1 :]))
            rows.append(_features("".join(words), others))
            truths += [place == 0 for word in words for place in range(len(word))]
        weights = _regression(np.concatenate(rows), np.array(truths, np.float32))
        # Rounded as they are saved, so that a loaded model breaks at the same places.
        weights = weights.astype(np.float16).astype(np.float32)
        return cls(weights, np.unique(np.concatenate(lexicons)))


def _regression(rows: Ints, truths: Floats) -> Floats:
    """AdaGrad. Dropping features keeps the rare ones from doing all the work."""
    chance = np.random.default_rng(0)
    weights = np.zeros(1 << TABLE_BITS, np.float32)
    squares = np.full_like(weights, 0.1)
    for _ in range(EPOCHS):
        for batch in np.array_split(chance.permutation(len(rows)), len(rows) // BATCH + 1):
            features = rows[batch]
            kept = chance.random(features.shape, np.float32) >= DROPOUT
            errors = sigmoid((weights[features] * kept).sum(axis=1)) - truths[batch]
            used, inverse = np.unique(features.ravel(), return_inverse=True)
            gradient = np.bincount(inverse, (errors[:, None] * kept).ravel())
            squares[used] += gradient**2
            weights[used] -= RATE * gradient / np.sqrt(squares[used])
    return weights


@cache
def _describe(character: str) -> tuple[int, int]:
    """The code of its plain form, and of its kind: a script, or else a Unicode category."""
    plain = narrow_form(character).lower()[0]
    kind = unicodedata.category(plain)
    if plain in _NUMERALS:
        kind = "numeral"
    elif kind.startswith("L"):
        kind = unicodedata.name(plain, kind)
    return ord(plain), int.from_bytes(kind[:3].encode(), "big")


def _codes(text: str) -> Hashes:
    return np.array(list(map(_describe, text)), np.uint64).reshape(-1, 2).T


def _mix(keys: Hashes, values: Hashes) -> Hashes:
    return ((keys ^ (keys >> np.uint64(29))) + values) * _MIXER


def _ngrams(codes: Hashes, longest: int) -> list[Hashes]:
    """For each length from 1, the hash of the n-gram that starts at each place."""
    ngrams = [codes * _MIXER]
    for length in range(1, longest):
        ngrams.append(_mix(ngrams[-1], np.roll(codes, -length)))
    return ngrams


def _lexicon(words: Sequence[str]) -> Hashes:
    short = [word for word in set(words) if len(word) <= MAX_WORD]
    lengths = np.array(list(map(len, short)), int)
    ngrams = np.array(_ngrams(_codes("".join(short))[0], MAX_WORD))
    return ngrams[lengths - 1, np.cumsum(lengths) - lengths]


def _features(text: str, lexicon: Hashes) -> Ints:
    """A row of weight indices for the gap before each character."""
    characters, kinds = np.pad(_codes(text), ((0, 0), (MAX_WORD, MAX_WORD)))

    def at(values: Hashes, offset: int) -> Hashes:
        return values[MAX_WORD + offset :][: len(text)]

    columns = [
        at(ngrams, offset)
        for codes in (characters, kinds)
        for length, ngrams in enumerate(_ngrams(codes, 3), 1)
        for offset in range(-REACH, REACH - length + 1)
    ]
    ending, starting, across = np.zeros((3, len(text)), np.uint64)
    for length, ngrams in enumerate(_ngrams(characters, MAX_WORD), 1):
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
        _mix(_mix(ending * _MIXER, starting), across),
        _mix(before * _MIXER, _mix(ending * _MIXER, across)),
        _mix(after * _MIXER, _mix(starting * _MIXER, across)),
        _mix(before * _MIXER, starting),
        _mix(after * _MIXER, ending),
        (before == after) + np.uint64(2) * (at(characters, -2) == after),
    ]
    keys = _mix(np.column_stack(columns) * _MIXER, np.arange(len(columns), dtype=np.uint64))
    return (keys >> np.uint64(64 - TABLE_BITS)).astype(np.int32)


def _among(keys: Hashes, ordered: Hashes) -> Flags:
    if not len(ordered):
        return np.zeros(len(keys), bool)
    return ordered[np.searchsorted(ordered, keys) % len(ordered)] == keys
