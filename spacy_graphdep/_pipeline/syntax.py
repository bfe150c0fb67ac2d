"""The syntax that later components read: the Docs' own, or in training the gold one."""

from functools import cached_property, partial
from operator import itemgetter

import numpy as np
from spacy.attrs import DEP, HEAD, LEMMA, MORPH, POS, TAG
from spacy.language import Language
from spacy.strings import hash_string  # type: ignore[attr-defined]

from .._arrays import Hashes
from .._errors import GraphdepError
from .._features.tree_atoms import Tree
from .._models.words import Words
from .alignment import WordAlignment


class Syntax:
    """Each part is read when first asked for, so a model without tree features needs no parser."""

    def __init__(
        self, nlp: Language, component: str, words: Words, gold: WordAlignment | None = None
    ) -> None:
        self.nlp, self.component, self.words = nlp, component, words
        self._gold = gold
        self.tree_was_read = False

    @cached_property
    def tree(self) -> Tree:
        self.tree_was_read = True
        source = self.words if self._gold is None else self._gold
        table = source.columns([LEMMA, POS, TAG, MORPH, HEAD, DEP])
        shifts, labels = table[:, 4].view(np.int64), table[:, 5]
        if self._gold is None:
            self._require_trees(labels)
        heads = np.arange(len(self.words), dtype=np.int32)
        if self._gold is None and not self.words.has_spaces:
            heads += shifts
        else:
            found = (self._gold or WordAlignment(self.words)).heads(shifts)
            np.copyto(heads, found, where=found >= 0)
        return Tree(partial(_word_atom, self.words, table), heads, labels, self.words.doc_starts)

    @cached_property
    def second_tree(self) -> Tree:
        """The parser's second-best analysis (zhao2009 §3)."""
        parsers = [pipe for _, pipe in self.nlp.components if hasattr(pipe, "_search_again")]
        if not parsers:
            raise GraphdepError(
                f"'{self.component}' has templates on the second-best tree: put a "
                "graphdep_parser before it, or remove the templates that start with 'second'."
            )
        found = parsers[0]._search_again(self.words.docs)
        trees = found.second_best()
        labels = found.inventory.label_values[trees.labels]
        return Tree(self.tree.word_atom, trees.heads, labels, self.words.doc_starts)

    def _require_trees(self, labels: Hashes) -> None:
        if np.count_nonzero(labels) == len(labels):
            return
        parsed = np.bincount(self.words.word_docs, labels != 0)
        if not parsed[self.words.word_docs].all():
            raise GraphdepError(
                f"'{self.component}' needs a dependency tree, and the Doc has none: put "
                "graphdep_parser before it. To train on predicted trees, also set the parser's "
                'annotate_updates = true; or else set trees = "gold".'
            )


def _word_atom(words: Words, table: Hashes, name: str) -> Hashes:
    """The form stands in for a missing lemma, and either kind of tag for the other."""
    if name in ("word", "suffix"):
        forms, types = words.types
        letters = itemgetter(slice(None if name == "word" else -3, None))
        spellings = map(letters, map(str.lower, forms))
        return np.fromiter(map(hash_string, spellings), np.uint64, len(forms))[types]
    lemmas, upos, xpos, feats, _, _ = table.T
    if name == "lemma":
        return np.where(lemmas, lemmas, _word_atom(words, table, "word"))
    if name == "feats":
        return feats
    return np.where(upos, upos, xpos) if name == "pos" else np.where(xpos, xpos, upos)
