"""A small word aligner, for the few thousand sentence pairs that a user may have.

It is IBM model 2 with a prior for the diagonal (Dyer and others 2013), trained in both directions
by agreement (Liang and others 2006). To make do with little text, it reads stems, trusts words that
are spelt alike, and prefers a link whose neighbours are linked too.
"""

import unicodedata
from collections.abc import Sequence

import numpy as np

from .._arrays import Floats, Ints
from .._formats.pharaoh import Link
from .._packing import offsets, owners, ranges

STEM_LETTERS = 5
ITERATIONS = 8
TENSION = 3.0  # how much the diagonal is preferred
NULL = 0.05  # the prior weight of having no counterpart
COGNATE_COUNT = 1.0  # stems that start alike count as linked so many times beforehand
NEIGHBOUR_WEIGHT = 6.0
SMOOTHING = 0.5
THRESHOLD = 0.3

Text = Sequence[Sequence[str]]


def align(sources: Text, targets: Text) -> list[list[Link]]:
    """One-to-one links for each pair of sentences, none of which may be empty."""
    if not sources:
        return []
    grid = _Grid(sources, targets)
    stems: dict[str, int] = {}
    source_stems, target_stems = (
        np.array([stems.setdefault(_stem(word), len(stems)) for words in text for word in words])
        for text in (sources, targets)
    )
    keys = source_stems[grid.sources] * len(stems) + target_stems[grid.targets]
    keys, inverse = np.unique(keys, return_inverse=True)
    pairs = inverse.astype(np.int32)
    pair_sources, pair_targets = np.divmod(keys, len(stems))
    openings = np.unique([stem[: STEM_LETTERS - 1] for stem in stems], return_inverse=True)[1]
    cognates = COGNATE_COUNT * (openings[pair_sources] == openings[pair_targets])

    counts = cognates + np.bincount(pairs, grid.diagonal) / 100
    agreed = np.zeros(len(pairs), np.float32)
    for iteration in range(ITERATIONS):
        bonus = NEIGHBOUR_WEIGHT * grid.neighbours(agreed) if iteration >= ITERATIONS // 2 else 0
        forward, backward = (
            _posterior(counts, givens, pairs, grid.prior(words, bonus), words, word_stems)
            for givens, words, word_stems in (
                (pair_sources, grid.targets, target_stems),
                (pair_targets, grid.sources, source_stems),
            )
        )
        agreed = forward * backward
        counts = cognates + np.bincount(pairs, agreed)
    return grid.links(agreed)


def _stem(word: str) -> str:
    letters = unicodedata.normalize("NFKD", word.casefold())
    return "".join(c for c in letters if not "\u0300" <= c <= "\u036f")[:STEM_LETTERS]


def _posterior(
    counts: np.ndarray,
    givens: np.ndarray,
    pairs: Ints,
    prior: Floats,
    words: Ints,
    stems: np.ndarray,
) -> Floats:
    """In one direction: the probability that each cell's word comes from the cell's other word."""
    translation = (counts / (np.bincount(givens, counts)[givens] + SMOOTHING)).astype(np.float32)
    weights = translation[pairs] * prior
    from_nothing = NULL * np.bincount(stems)[stems] / len(stems)
    return weights / (np.bincount(words, weights) + from_nothing).astype(np.float32)[words]


class _Grid:
    """A cell for each source word and target word of each pair. Words count through the text."""

    def __init__(self, sources: Text, targets: Text) -> None:
        heights, widths = (np.array(list(map(len, text)), np.int32) for text in (sources, targets))
        self._source_starts, self._target_starts = offsets(heights), offsets(widths)
        self._sentences = owners(self._source_starts)
        self.sources = owners(offsets(widths[self._sentences]))
        self.targets = ranges(self._target_starts[self._sentences], widths[self._sentences])
        sentences = self._sentences[self.sources]
        self._rows = self.sources - self._source_starts[sentences]
        self._columns = self.targets - self._target_starts[sentences]
        self._widths = widths[sentences]
        apart = (self._rows + 0.5) / heights[sentences] - (self._columns + 0.5) / self._widths
        self.diagonal: Floats = np.exp(-TENSION * np.abs(apart), dtype=np.float32)

    def prior(self, words: Ints, bonus: Floats | int) -> Floats:
        """Each word's diagonal sums to 1. A bonus comes on top, or it would favour no link."""
        return (self.diagonal + bonus) / np.bincount(words, self.diagonal).astype(np.float32)[words]

    def neighbours(self, values: Floats) -> Floats:
        """For each cell, the sum of its two neighbours along the diagonal."""
        later = np.flatnonzero((self._rows > 0) & (self._columns > 0))
        earlier = later - self._widths[later] - 1
        sums = np.zeros_like(values)
        sums[later] += values[earlier]
        sums[earlier] += values[later]
        return sums

    def links(self, probabilities: Floats) -> list[list[Link]]:
        """Likely cells, the likeliest first, that share no word."""
        likely = np.flatnonzero(probabilities > THRESHOLD)
        links: list[list[Link]] = [[] for _ in self._source_starts[1:]]
        for cell in likely[np.argsort(-probabilities[likely], kind="stable")].tolist():
            found = links[self._sentences[self.sources[cell]]]
            row, column = int(self._rows[cell]), int(self._columns[cell])
            if all(row != source and column != target for source, target in found):
                found.append((row, column))
        return list(map(sorted, links))
