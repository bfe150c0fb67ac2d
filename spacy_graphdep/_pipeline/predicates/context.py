"""A batch's predicates, and what the choice of their senses reads of the words around them."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from spacy.attrs import DEP, HEAD, LEMMA, POS
from spacy.parts_of_speech import IDS

from ..._arrays import Floats, Hashes, Ints
from ..._models.words import Words, hashes_of, plain_form
from ..._packing import pick
from ..alignment import WordAlignment
from .clues import STEM
from .evidence import REACH, Options, gather_evidence

VERB, NOUN, OTHER, UNTAGGED = "v", "n", "x", ""
_LETTERS = {"VERB": VERB, "AUX": VERB, "NOUN": NOUN, "PROPN": NOUN, "ADJ": "j", "": UNTAGGED}
_LETTER_OF = {int(number): _LETTERS.get(name, OTHER) for name, number in IDS.items()}
_IS_NOMINAL = np.array([_LETTER_OF.get(number) == NOUN for number in range(max(_LETTER_OF) + 1)])

# A lemma, which may be empty, and a form, in lower case; and a frame file's letter for the UPOS.
Spelling = tuple[str, str, str]


class Evidence(NamedTuple):
    """What `gather_evidence` gives."""

    options: Ints
    labels: Ints
    cells: Ints
    features: Ints
    values: Floats


class Context:
    """Lemmas and tags are read from `gold` if it is given, and so is the tree if `gold_tree`."""

    def __init__(
        self,
        words: Words,
        predicates: Ints,
        gold: WordAlignment | None = None,
        gold_tree: bool = False,
    ) -> None:
        self.words, self.predicates = words, predicates
        self._tree_source = gold if gold_tree else None
        self._table = (gold or words).columns([LEMMA, POS, HEAD, DEP])
        if gold and not gold_tree:
            self._table[:, 2:] = words.columns([HEAD, DEP])
        lemmas, upos = self._table.take(predicates, axis=0).T[:2]
        self._forms, self._types = words.lower_types[0], words.types[1]
        self._is_nominal = np.zeros(len(words), np.uint8)
        self._is_nominal.put(predicates, _IS_NOMINAL.take(upos.view(np.int64)))
        names = (gold.gold if gold else words).strings(lemmas, words.word_docs.take(predicates))
        if not "".join(names).isascii():
            names = list(map(plain_form, names))
        self.spellings: list[Spelling] = list(
            zip(
                map(str.lower, names),
                pick(self._forms, self._types.take(predicates)),
                map(_LETTER_OF.__getitem__, upos.tolist()),
            )
        )

    def nearby(self, row: int) -> list[str]:
        """The forms among which a predicate's particle may be."""
        word, doc = self.predicates[row], self.words.word_docs[self.predicates[row]]
        start, end = self.words.doc_starts[doc : doc + 2]
        types = self._types[max(start, word - REACH) : min(end, word + REACH + 1)]
        return [self._forms[index] for index in types.tolist()]

    def evidence(self, options: list[Options], rows: slice | list[int] = slice(None)) -> Evidence:
        """For some of the predicates, each with its options."""
        return Evidence(*gather_evidence(options, self.predicates[rows], *self._columns))

    def priors(
        self, options: list[Options], rows: slice, weights: Floats
    ) -> tuple[Ints, Ints, Floats]:
        """The `options` and `labels` of their evidence, and its `log_priors`."""
        return gather_evidence(options, self.predicates[rows], *self._columns, weights)

    @cached_property
    def _columns(self) -> tuple[Hashes, Hashes, Hashes, Ints, Ints, np.ndarray]:
        """What `gather_evidence` reads of each word."""
        words, labels = self.words, self._table[:, 3]
        stems = hashes_of([form[:STEM] for form in self._forms]).take(self._types)
        return words.lower_keys, stems, labels, self._heads(), words.word_docs, self._is_nominal

    def _heads(self) -> Ints:
        """A word without a head is its own. Unlike `Syntax`, this asks for no parser."""
        own, shifts = np.arange(len(self.words), dtype=np.int32), self._table[:, 2].view(np.int64)
        if self._tree_source is None and not self.words.has_spaces:
            return own + shifts.astype(np.int32)
        found = (self._tree_source or WordAlignment(self.words)).heads(shifts)
        return np.where(found >= 0, found, own)
