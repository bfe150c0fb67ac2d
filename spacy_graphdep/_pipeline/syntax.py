"""The syntax that later components read: the Docs' own, or in training the gold one."""

from functools import cached_property, partial

import numpy as np
from spacy.attrs import DEP, HEAD, LEMMA, MORPH, POS, TAG
from spacy.language import Language

from .._arrays import Hashes, Ints
from .._errors import GraphdepError
from .._features.tree_atoms import Tree
from .._models.words import Words, hashes_of
from .alignment import WordAlignment

TREE_COLUMNS = [LEMMA, POS, TAG, MORPH, HEAD, DEP]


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
        words, gold = self.words, self._gold
        table = (words if gold is None else gold).columns(TREE_COLUMNS)
        if gold is not None:
            return _tree(words, table, gold)
        self._require_trees(table[:, -1])
        return words.shared(_own_tree, words.types[0], table.tobytes())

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


def _own_tree(words: Words, _forms: list[str], columns: bytes) -> Tree:
    """The forms are an input, since the vocabulary has a say in them."""
    table = np.frombuffer(columns, np.uint64).reshape(-1, len(TREE_COLUMNS))
    return _tree(words, table, WordAlignment(words) if words.has_spaces else None)


def _tree(words: Words, table: Hashes, alignment: WordAlignment | None) -> Tree:
    """Without an `alignment`, a head is as many words away as it is tokens."""
    shifts, heads = table[:, 4].view(np.int64), np.arange(len(words), dtype=np.int32)
    if alignment is None:
        heads += shifts
    else:
        found = alignment.heads(shifts)
        np.copyto(heads, found, where=found >= 0)
    word_atom = partial(_word_atom, words.lower_types[0], words.types[1], words.lower_keys, table)
    return Tree(word_atom, heads, table[:, 5], words.doc_starts)


def _word_atom(forms: list[str], types: Ints, keys: Hashes, table: Hashes, name: str) -> Hashes:
    """The form stands in for a missing lemma, and either kind of tag for the other."""
    if name == "word":
        return keys
    if name == "suffix":
        return hashes_of([form[-3:] for form in forms])[types]
    if name == "feats":
        return table[:, 3]
    if name == "lemma":
        own, stand_in = table[:, 0], keys
    else:
        own, stand_in = (table[:, 1], table[:, 2])[:: 1 if name == "pos" else -1]
    return own if np.count_nonzero(own) == len(own) else np.where(own, own, stand_in)
