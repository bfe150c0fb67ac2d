"""The syntax that the frame components read: the Docs' own, or in training the gold one."""

from functools import cached_property

import numpy as np
from spacy.attrs import DEP, HEAD, LEMMA, MORPH, POS, TAG
from spacy.language import Language
from spacy.strings import hash_string  # type: ignore[attr-defined]

from ...arrays import Hashes
from ...errors import GraphdepError
from ...features.tree_atoms import Tree
from ...models.words import Words
from ..alignment import WordAlignment


class Syntax:
    """Each part is read when first asked for, so a model without tree features needs no parser."""

    def __init__(
        self, nlp: Language, component: str, words: Words, gold: WordAlignment | None = None
    ) -> None:
        self.nlp, self.component, self.words = nlp, component, words
        self._source = gold or WordAlignment(words)
        self._is_gold = gold is not None
        self.tree_was_read = False

    @cached_property
    def _table(self) -> Hashes:
        return self._source.columns([LEMMA, POS, TAG, MORPH, HEAD, DEP])

    def _spellings(self, letters: slice) -> Hashes:
        forms, types = self.words.types
        return np.array([hash_string(form.lower()[letters]) for form in forms], np.uint64)[types]

    @cached_property
    def tree(self) -> Tree:
        self.tree_was_read = True
        lemmas, upos, xpos, feats, shifts, labels = self._table.T
        if not self._is_gold:
            self._require_trees(labels)
        source, heads = self._source, np.arange(len(self.words), dtype=np.int32)
        linked = np.flatnonzero(source.aligned)
        tokens = source.gold.tokens[source.to_gold[linked]] + shifts[linked].view(np.int64)
        found = source.word_of_gold_token[tokens]
        heads[linked] = np.where(found < 0, linked, found)
        forms = self._spellings(slice(None))
        atoms = {
            "word": forms,
            "suffix": self._spellings(slice(-3, None)),
            "lemma": np.where(lemmas != 0, lemmas, forms),
            "pos": np.where(upos != 0, upos, xpos),
            "tag": np.where(xpos != 0, xpos, upos),
            "feats": feats,
        }
        return Tree(atoms, heads, labels, self.words.doc_starts)

    @cached_property
    def second_tree(self) -> Tree:
        """The parser's second-best analysis (zhao2009 §3)."""
        parsers = [pipe for _, pipe in self.nlp.components if hasattr(pipe, "search_again")]
        if not parsers:
            raise GraphdepError(
                f"'{self.component}' has templates on the second-best tree: put a "
                "graphdep_parser before it, or remove the templates that start with 'second'."
            )
        found = parsers[0].search_again(self.words.docs)
        trees = found.second_best()
        labels = found.inventory.label_values[trees.labels]
        return Tree(self.tree.word_atoms, trees.heads, labels, self.words.doc_starts)

    def _require_trees(self, labels: Hashes) -> None:
        parsed = np.bincount(self.words.word_docs, labels != 0)
        if not parsed[self.words.word_docs].all():
            raise GraphdepError(
                f"'{self.component}' needs a dependency tree, and the Doc has none: put "
                "graphdep_parser before it. To train on predicted trees, also set the parser's "
                'annotate_updates = true; or else set trees = "gold".'
            )
