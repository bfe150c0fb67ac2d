"""A spaCy Doc to sentences. Whitespace tokens are not words: they become spacing in MISC."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from operator import itemgetter
from typing import Any

import numpy
from spacy.attrs import IDS
from spacy.tokens import Doc

from .._annotations.confidence import HEAD_PROBS_KEY
from .._annotations.constituents import CONSTITUENTS_KEY, read_trees
from .._annotations.doc_trees import TREE_KEY, read_tree
from .._annotations.forests import FOREST_KEY, correct_sentence_starts
from .._annotations.frames import FRAMES_KEY, UNANNOTATED_KEY, VERBS_ONLY_KEY, read_frames
from .._annotations.storage import layers_of, read_layer
from .._annotations.supersenses import UNKNOWN, Stretch, has_supersenses, read_supersenses
from .._annotations.word_tree import WordTree
from .doc_columns import (
    ATTRIBUTES,
    FrameRows,
    HeadProbs,
    TokenColumns,
    TreeRows,
    WordNumbers,
    as_cell,
)
from .docs import ROOT
from .forest_docs import arcs_by_token, with_arcs
from .sentence import BLANK, Sentence
from .stretches import ENTITY, SUPERSENSE, stretches_of, with_stretches
from .verbs_only import SOME_PREDICATES, VERBS_ONLY

_ATTRIBUTES = [IDS[name] for name in ATTRIBUTES]
_ENTITY_TAGS = (UNKNOWN, "I-{}", "O", "B-{}")  # by ENT_IOB


def from_doc(doc: Doc) -> list[Sentence]:
    """The Doc's sentences with every layer that it has. The root's label stays ROOT."""
    if not len(doc):
        return []
    tokens = DocTokens(doc)
    return [tokens.sentence(words) for words in tokens.words_by_sentence()]


class DocTokens:
    """A Doc's columns and layers, read once for all its sentences."""

    def __init__(self, doc: Doc) -> None:
        table: Any = doc.to_array(_ATTRIBUTES)
        layers, self.arcs = layers_of(doc), {}
        if FOREST_KEY in layers:
            self.arcs = arcs_by_token(doc)
            correct_sentence_starts(doc, table.view(numpy.int64)[:, ATTRIBUTES.index("SENT_START")])
        self.columns = TokenColumns(doc.vocab.strings, table)
        self.stretches: dict[str, list[Stretch]] = {}  # of the layers that the Doc has
        if has_supersenses(doc):
            senses = read_supersenses(doc)
            self.stretches[SUPERSENSE] = [(a, b, as_cell(label)) for a, b, label in senses]
        if self.columns.has_entities:
            self.stretches[ENTITY] = stretches_of(
                _ENTITY_TAGS[mark].format(as_cell(doc.vocab.strings[label]))
                for mark, label in doc.to_array(["ENT_IOB", "ENT_TYPE"]).tolist()
            )
        self.frame_tree = read_tree(doc)[1] if TREE_KEY in layers else None
        self.language = doc.lang_ or "en"
        self.unannotated = _tokens_in(doc, UNANNOTATED_KEY) if UNANNOTATED_KEY in layers else set()
        self.verbs_only = _tokens_in(doc, VERBS_ONLY_KEY) if VERBS_ONLY_KEY in layers else set()
        self.probs = self.frames = self.trees = None
        try:
            if HEAD_PROBS_KEY in layers:
                self.probs = HeadProbs(self.columns, read_layer(doc, HEAD_PROBS_KEY))
            if FRAMES_KEY in layers:
                self.frames = FrameRows(self.columns, read_layer(doc, FRAMES_KEY))
            if CONSTITUENTS_KEY in layers:
                self.trees = TreeRows(self.columns, read_layer(doc, CONSTITUENTS_KEY))
        except ValueError:
            read_frames(doc), read_trees(doc)  # these say what is wrong, and what to do
            raise

    def words_by_sentence(self) -> list[list[int]]:
        """The tokens that are words. A boundary that an arc crosses is none."""
        return self.columns.words_by_sentence()

    def sentence(self, words: Sequence[int], root_label: str = ROOT) -> Sentence:
        """The sentence that the given tokens make."""
        numbers = WordNumbers(words)
        sentence = Sentence(*self.columns.of(numbers, root_label))
        sentence.language = self.language
        if self.frame_tree:
            sentence.frame_tree = _part_of(self.frame_tree, words)
        for key, stretches in self.stretches.items():
            sentence = with_stretches(sentence, key, _stretches_over(stretches, words))
        if self.probs:
            sentence.head_probs = self.probs.of(numbers, sentence.heads)
        if self.frames and not (self.unannotated and self.unannotated.issuperset(words)):
            sentence.frames = self.frames.of(numbers)
            if self.unannotated and not self.unannotated.isdisjoint(words):
                sentence.comments = (SOME_PREDICATES,)
            elif words[0] in self.verbs_only:
                sentence.comments = (VERBS_ONLY,)
        if self.trees:
            sentence.brackets = self.trees.of(numbers)
        return with_arcs(sentence, words, self.arcs) if self.arcs else sentence


def _tokens_in(doc: Doc, name: str) -> set[int]:
    return {token for a, b, *_ in read_layer(doc, name).entries(doc) for token in range(a, b)}


def _stretches_over(stretches: Sequence[Stretch], words: Sequence[int]) -> list[Stretch]:
    """By words, the parts of a Doc's stretches that lie in one sentence."""
    first = bisect_right(stretches, words[0], key=itemgetter(1))
    last = bisect_right(stretches, words[-1], key=itemgetter(0))
    return [
        (bisect_left(words, start), bisect_left(words, end), label)
        for start, end, label in stretches[first:last]
    ]


def _part_of(tree: WordTree, words: Sequence[int]) -> Sentence:
    forms, lemmas, upos, xpos, feats = (
        tuple(column[word] or BLANK for word in words)
        for column in (tree.forms, tree.lemmas, tree.upos, tree.xpos, tree.feats)
    )
    heads, labels = WordNumbers(words).tree(tree.heads, tree.labels, ROOT)
    blank = (BLANK,) * len(words)
    return Sentence(forms, lemmas, upos, xpos, feats, heads, labels, blank, blank)
