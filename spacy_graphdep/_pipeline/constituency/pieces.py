"""Which stretches of words are parsed, and how their phrases become the sentences' trees."""

from collections.abc import Sequence

import numpy as np
from spacy.attrs import HEAD, IS_PUNCT

from ..._annotations.brackets import TOP, Bracket
from ..._annotations.constituents import TreeRecord
from ..._arrays import Floats, Ints
from ..._models.words import Words


def weak_points(words: Words) -> Floats:
    """How well a sentence can be cut before each word: few arcs cross, and punctuation ends."""
    shifts, is_punct = words.columns([HEAD, IS_PUNCT]).view(np.int64).T
    own = np.arange(len(words))
    heads = np.searchsorted(words.tokens, words.tokens + shifts).clip(max=len(words) - 1)
    opened = np.bincount(np.minimum(own, heads) + 1, minlength=len(words) + 1)
    closed = np.bincount(np.maximum(own, heads) + 1, minlength=len(words) + 1)
    return (np.roll(is_punct, 1) / 2 - np.cumsum(opened - closed)[:-1]).astype(np.float32)


def assemble_trees(
    words: Words, sentences: Ints, phrases: Ints, labels: Sequence[str]
) -> list[list[TreeRecord]]:
    """Each Doc's trees. A sentence that was cut gets its first piece's label over all of it."""
    positions = words.positions
    brackets = [
        Bracket(labels[label], start, last + 1)
        for label, start, last in zip(
            phrases[:, 0].tolist(),
            positions[phrases[:, 1]].tolist(),
            positions[phrases[:, 2] - 1].tolist(),
        )
    ]
    runs = np.searchsorted(phrases[:, 1], sentences).tolist()
    trees: list[list[TreeRecord]] = [[] for _ in words.docs]
    for doc, start, last, first, end in zip(
        words.word_docs[sentences[:-1]].tolist(),
        positions[sentences[:-1]].tolist(),
        positions[sentences[1:] - 1].tolist(),
        runs,
        runs[1:],
    ):
        own = brackets[first:end]
        if own and own[0][1:] != (start, last + 1):
            own.insert(0, Bracket(own[0].label, start, last + 1))
        trees[doc].append(TreeRecord(start, last + 1, [b for b in own if b.label != TOP]))
    return trees
