"""Which gold word each word of a training batch is. A word that aligns with none gets -1."""

from collections.abc import Sequence

import numpy as np
from spacy.training import Example

from .._arrays import Hashes, Ints
from .._models.words import Words


class WordAlignment:
    """One-to-one links between the words of a batch and those of its gold Docs."""

    def __init__(self, words: Words, examples: Sequence[Example] | None = None) -> None:
        """Without examples, the words' own annotations serve as gold."""
        self.words = words
        self.gold = words if examples is None else Words(eg.reference for eg in examples)
        gold = self.gold
        self.to_gold: Ints = np.full(len(words), -1, np.int32)
        # One more entry, so that -1 maps to -1.
        self.word_of_gold_token: Ints = np.full(gold.token_starts[-1] + 1, -1, np.int32)
        gold_word_of_token = np.full(gold.token_starts[-1] + 1, -1, np.int32)
        gold_word_of_token[gold.tokens] = np.arange(len(gold))
        if examples is None:
            self.to_gold[:] = np.arange(len(words))
        for doc, example in enumerate(examples or ()):
            ours = slice(*words.doc_starts[doc : doc + 2])
            theirs = slice(*gold.doc_starts[doc : doc + 2])
            if np.array_equal(words.orths[ours], gold.orths[theirs]):
                self.to_gold[ours] = np.arange(theirs.start, theirs.stop)
            elif ours.stop > ours.start:
                tokens = _aligned_tokens(example)[words.positions[ours]]
                tokens = np.where(tokens < 0, -1, tokens + gold.token_starts[doc])
                self.to_gold[ours] = gold_word_of_token[tokens]
        self.aligned = self.to_gold >= 0
        linked = np.flatnonzero(self.aligned)
        self.word_of_gold_token[gold.tokens[self.to_gold[linked]]] = linked

    def columns(self, attributes: list[int]) -> Hashes:
        """Gold attributes, a row for each of our words; zeros where it does not align."""
        table = np.zeros((len(self.words), len(attributes)), np.uint64)
        table[self.aligned] = self.gold.columns(attributes)[self.to_gold[self.aligned]]
        return table

    def column(self, attribute: int) -> Hashes:
        return self.columns([attribute])[:, 0]

    def heads(self, shifts: np.ndarray) -> Ints:
        """Each word's gold head among our words, or -1, from its column of HEAD."""
        heads = np.full(len(self.words), -1, np.int32)
        tokens = self.gold.tokens[self.to_gold[self.aligned]] + shifts[self.aligned]
        heads[self.aligned] = self.word_of_gold_token[tokens]
        return heads

    def strings(self, column: Hashes) -> list[str]:
        """The strings of one of those columns."""
        return self.gold.strings(column, self.words.word_docs)


def _aligned_tokens(example: Example) -> Ints:
    x2y, y2x = example.alignment.x2y, example.alignment.y2x
    counts, back_counts = np.ravel(x2y.lengths), np.ravel(y2x.lengths)
    tokens = np.full(len(counts), -1, np.int32)
    single = np.flatnonzero(counts == 1)
    partners = np.ravel(x2y.data)[(np.cumsum(counts) - counts)[single]]
    tokens[single] = np.where(back_counts[partners] == 1, partners, -1)
    return tokens
