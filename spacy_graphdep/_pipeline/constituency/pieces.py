"""Which stretches of words are parsed, and how their phrases become the sentences' trees."""

from collections.abc import Iterator, Sequence

import numpy as np
from spacy.attrs import HEAD, IS_PUNCT

from ..._annotations.brackets import TOP
from ..._annotations.constituents import CONSTITUENTS_KEY
from ..._annotations.storage import layer_keys
from ..._arrays import Floats, Ints
from ..._models.words import BATCH_WORDS, Words
from ..._packing import pick
from .tree_rows import tree_rows


def weak_points(words: Words) -> Floats:
    """How well a sentence can be cut before each word: few arcs cross, and punctuation ends."""
    shifts, is_punct = words.columns([HEAD, IS_PUNCT]).view(np.int64).T
    own = np.arange(len(words))
    heads = np.searchsorted(words.tokens, words.tokens + shifts).clip(max=len(words) - 1)
    opened = np.bincount(np.minimum(own, heads) + 1, minlength=len(words) + 1)
    closed = np.bincount(np.maximum(own, heads) + 1, minlength=len(words) + 1)
    return (np.roll(is_punct, 1) / 2 - np.cumsum(opened - closed)[:-1]).astype(np.float32)


def runs_of(pieces: Ints) -> Iterator[Ints]:
    """The starts of the pieces that are parsed together, each run with its end."""
    if pieces[-1] <= BATCH_WORDS:
        yield pieces
        return
    first = 0
    while first < len(pieces) - 1:
        last = max(int(pieces.searchsorted(pieces[first] + BATCH_WORDS, "right")) - 1, first + 1)
        yield pieces[first : last + 1]
        first = last


def tree_keys(words: Words, sentences: Ints, phrases: Ints, labels: Sequence[str]) -> list[str]:
    """Each Doc's layer of trees, from the batch's (label, start, end) in preorder."""
    names = [*labels, TOP]
    numbers, starts, ends = tree_rows(sentences, phrases, words.tokens, names.index(TOP))
    return layer_keys(words, CONSTITUENTS_KEY, starts, ends, pick(names, numbers))
