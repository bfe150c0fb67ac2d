"""Which stretches of words are parsed, and how their phrases become the sentences' trees."""

from collections.abc import Iterator, Sequence

import numpy as np
from spacy.attrs import HEAD, IS_PUNCT

from ..._annotations.brackets import TOP
from ..._annotations.constituents import CONSTITUENTS_KEY
from ..._annotations.storage import layer_keys
from ..._arrays import Floats, Ints
from ..._models.words import BATCH_WORDS, Words
from ..._packing import columns_of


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
    first = 0
    while first < len(pieces) - 1:
        last = max(int(pieces.searchsorted(pieces[first] + BATCH_WORDS, "right")) - 1, first + 1)
        yield pieces[first : last + 1]
        first = last


def tree_keys(words: Words, sentences: Ints, phrases: Ints, labels: Sequence[str]) -> list[str]:
    """Each Doc's layer of trees, from the batch's (label, start, end) in preorder.

    A sentence that was cut gets its first piece's label over all of it.
    """
    names = [*labels, TOP]
    tops = columns_of(np.full(len(sentences) - 1, len(labels)), sentences[:-1], sentences[1:])
    runs = phrases[:, 1].searchsorted(sentences)
    has_phrases = runs[:-1] < runs[1:]
    firsts, wholes = phrases[runs[:-1][has_phrases]], tops[has_phrases]
    wholes[:, 0] = firsts[:, 0]
    rows = np.concatenate([wholes[(wholes != firsts).any(axis=1)], phrases])
    rows = np.concatenate([tops, rows[rows[:, 0] != names.index(TOP)]])
    return layer_keys(
        words,
        CONSTITUENTS_KEY,
        words.tokens[rows[:, 1]],
        words.tokens[rows[:, 2] - 1] + 1,
        list(map(names.__getitem__, rows[:, 0].tolist())),
        order=rows[:, 1].argsort(kind="stable"),
    )
