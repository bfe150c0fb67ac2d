"""A long Doc is searched a section at a time, so that a chart never grows with the text."""

from itertools import pairwise

import numpy as np
from spacy.attrs import DEP, HEAD, LEMMA, MORPH, POS, SENT_START, SPACY, TAG
from spacy.strings import get_string_id
from spacy.tokens import Doc

from ..._annotations.forests import copy_forest
from ..._arrays import Hashes, Ints
from ..._models.words import BATCH_WORDS, Words, write_columns
from .inventory import ROOT
from .trees import SPACE_LABEL, sentence_openings

COPIED = [LEMMA, MORPH, POS, TAG, HEAD, DEP]


class Copier:
    """Makes Docs of a Doc's tokens, with their annotations and with given sentence starts."""

    def __init__(self, doc: Doc, marks: Hashes | None = None) -> None:
        self.doc = doc
        self.marks = doc.to_array(SENT_START) if marks is None else marks
        self._columns, self._spaces = doc.to_array(COPIED), doc.to_array(SPACY).astype(bool)

    def copy(self, start: int, end: int) -> Doc:
        words = [token.text for token in self.doc[start:end]]
        copy = Doc(self.doc.vocab, words=words, spaces=self._spaces[start:end].tolist())
        if words:
            columns = self._columns[start:end].copy()
            heads = columns[:, -2].view(np.int64) + np.arange(len(words))
            columns[(heads < 0) | (heads >= len(words)), -2:] = 0
            write_columns(copy, COPIED, columns)
            write_columns(copy, [SENT_START], self.marks[start:end])
            copy_forest(self.doc, copy, start)
        return copy


class Sections(Copier):
    """Sections end with sentences, or with the pieces of a sentence that is longer than one."""

    def __init__(self, words: Words, sentences: Ints, pieces: Ints) -> None:
        (doc,) = words.docs
        self._opens = sentence_openings(words, sentences)
        super().__init__(doc, np.where(self._opens, 1, -1).astype(np.int64).view(np.uint64))
        self.bounds = [0]
        while len(doc) - (start := self.bounds[-1]) > BATCH_WORDS:
            for cuts in (np.flatnonzero(self._opens), words.tokens[pieces[1:-1]]):
                if len(near := cuts[(cuts > start) & (cuts <= start + BATCH_WORDS)]):
                    self.bounds.append(int(near[-1]))
                    break
            else:
                break
        self.bounds.append(len(doc))

    def ranges(self) -> list[tuple[int, int]]:
        return list(pairwise(self.bounds))

    def around(self, start: int, end: int) -> tuple[int, int]:
        """The bounds of the sections that hold some tokens."""
        return max(b for b in self.bounds if b <= start), min(b for b in self.bounds if b >= end)

    def copy(self, start: int, end: int) -> Doc:
        section = super().copy(start, end)
        if len(self.doc.tensor):
            section.tensor = self.doc.tensor[start:end]
        return section

    def join(self, table: Hashes) -> None:
        """In the whole Doc's table, leave each sentence only its first root."""
        roots = np.flatnonzero(table[:, 3] == get_string_id(ROOT))
        sentence = np.cumsum(self._opens)[roots]
        firsts = roots[np.searchsorted(sentence, sentence)]
        table[roots, 2] = (firsts - roots).astype(np.int64).view(np.uint64)
        table[roots[firsts != roots], 3] = get_string_id(SPACE_LABEL)
