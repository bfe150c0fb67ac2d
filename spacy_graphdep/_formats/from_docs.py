"""A spaCy Doc to sentences. Whitespace tokens are not words: they become spacing in MISC."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import accumulate
from operator import itemgetter

import numpy
from spacy.tokens import Doc

from .._annotations.confidence import read_head_probs
from .._annotations.constituents import TreeRecord, read_trees
from .._annotations.doc_trees import TREE_KEY, read_tree
from .._annotations.forests import correct_sentence_starts
from .._annotations.frames import (
    ArgumentRecord,
    FrameRecord,
    has_frames,
    read_frames,
    renumbered,
    unannotated_ranges,
    verbs_only_ranges,
)
from .._annotations.storage import has_layer
from .._annotations.supersenses import UNKNOWN, Stretch, has_supersenses, read_supersenses
from .._annotations.word_tree import WordTree
from .docs import ROOT
from .forest_docs import arcs_by_token, with_arcs
from .sentence import BLANK, Sentence
from .spacing import escape, spacing_items
from .stretches import ENTITY, SUPERSENSE, stretches_of, with_stretches
from .verbs_only import VERBS_ONLY

_STRINGS: list[int | str] = ["ORTH", "LEMMA", "POS", "TAG", "MORPH", "DEP", "ENT_TYPE"]
_NUMBERS: list[int | str] = ["HEAD", "SENT_START", "SPACY", "ENT_IOB"]
_ENTITY_TAGS = (UNKNOWN, "I-{}", "O", "B-{}")  # by ENT_IOB


def from_doc(doc: Doc) -> list[Sentence]:
    """The Doc's sentences with every layer that it has. The root's label stays ROOT."""
    if not len(doc):
        return []
    tokens = DocTokens(doc)
    return [tokens.sentence(words) for words in tokens.words_by_sentence()]


class DocTokens:
    """A Doc's attributes as lists, which are much faster to go through than its Tokens."""

    def __init__(self, doc: Doc) -> None:
        strings = doc.vocab.strings
        keys = doc.to_array(_STRINGS).T.tolist()

        def decode(column: int, tidy: Callable[[str], str] = as_cell) -> list[str]:
            names = {key: tidy(strings[key]) for key in set(keys[column])}
            return list(map(names.__getitem__, keys[column]))

        self.texts, self.forms, self.lemmas = decode(0, str), decode(0), decode(1)
        self.upos, self.xpos = decode(2, lambda tag: _universal(as_cell(tag))), decode(3)
        self.feats, self.labels = decode(4, _sorted_features), decode(5)
        numbers = doc.to_array(_NUMBERS).astype(numpy.int64).T
        self.heads = (numbers[0] + numpy.arange(len(doc))).tolist()
        correct_sentence_starts(doc, numbers[1])
        self.arcs = arcs_by_token(doc)
        self.starts, self.spaces, entity_marks = numbers[1:].tolist()
        self.stretches: dict[str, list[Stretch]] = {}  # of the layers that the Doc has
        if has_supersenses(doc):
            senses = read_supersenses(doc)
            self.stretches[SUPERSENSE] = [(a, b, as_cell(label)) for a, b, label in senses]
        if any(entity_marks):
            tags = map(str.format, map(_ENTITY_TAGS.__getitem__, entity_marks), decode(6))
            self.stretches[ENTITY] = stretches_of(tags)
        self.frame_tree = read_tree(doc)[1] if has_layer(doc, TREE_KEY) else None
        self.language = doc.lang_ or "en"
        probs = read_head_probs(doc)
        self.probs = None if probs is None else probs.astype(float).round(4).tolist()
        self.frames = read_frames(doc) if has_frames(doc) else None
        self.predicates = [frame.predicate for frame in self.frames or ()]
        self.trees = read_trees(doc)
        self.unannotated = numpy.zeros(len(doc), dtype=bool)
        for start, end in unannotated_ranges(doc):
            self.unannotated[start:end] = True
        self.verbs_only = {token for span in verbs_only_ranges(doc) for token in range(*span)}
        self.is_word = [not text.isspace() for text in self.texts]
        self.first_word = self.is_word.index(True) if any(self.is_word) else len(doc)

    def words_by_sentence(self) -> list[list[int]]:
        """The tokens that are words. A boundary that an arc crosses is none."""
        arcs_opened = [0] * (len(self.heads) + 1)
        for token, head in enumerate(self.heads):
            if self.is_word[token] and self.is_word[head]:
                arcs_opened[min(token, head) + 1] += 1
                arcs_opened[max(token, head) + 1] -= 1
        sentences: list[list[int]] = [[]]
        for token, (start, crossing) in enumerate(zip(self.starts, accumulate(arcs_opened))):
            if start == 1 and not crossing and sentences[-1]:
                sentences.append([])
            if self.is_word[token]:
                sentences[-1].append(token)
        return [words for words in sentences if words]

    def sentence(self, words: Sequence[int]) -> Sentence:
        """The sentence that the given tokens make."""

        def column(values: list[str]) -> tuple[str, ...]:
            return tuple(map(values.__getitem__, words))

        heads, labels = self.tree(words, self.heads, self.labels)
        sentence = Sentence(
            column(self.forms),
            column(self.lemmas),
            column(self.upos),
            column(self.xpos),
            column(self.feats),
            heads,
            labels,
            (BLANK,) * len(words),
            tuple(map(self._misc, words)),
            frame_tree=_part_of(self.frame_tree, words) if self.frame_tree else None,
            language=self.language,
        )
        for key, stretches in self.stretches.items():
            sentence = with_stretches(sentence, key, _stretches_over(stretches, words))
        if self.probs is not None:
            sentence.head_probs = tuple(
                None if head is None else self.probs[token] for token, head in zip(words, heads)
            )
        if self.frames is not None and not self.unannotated[words[0]]:
            first = bisect_left(self.predicates, words[0])
            records = self.frames[first : bisect_left(self.predicates, words[-1] + 1)]
            sentence.frames = _by_words(records, words)
            sentence.comments = (VERBS_ONLY,) if words[0] in self.verbs_only else ()
        first, last = (
            bisect_left(self.trees, token, key=lambda tree: tree.start)
            for token in (words[0], words[-1] + 1)
        )
        if first < last:
            phrases = [phrase for tree in self.trees[first:last] for phrase in tree.phrases]
            sentence.brackets = tuple(TreeRecord(0, 0, phrases).over(words))
        return with_arcs(sentence, words, self.arcs)

    @staticmethod
    def tree(
        words: Sequence[int], heads: Sequence[int], labels: Sequence[str]
    ) -> tuple[tuple[int | None, ...], tuple[str, ...]]:
        """Heads and labels among the words alone, from those of all tokens."""
        ids = {token: number for number, token in enumerate(words, 1)}
        tree: list[tuple[int | None, str]] = []
        root = next((ids[t] for t in words if heads[t] == t and labels[t] != BLANK), None)
        for token in words:
            head, label = heads[token], labels[token]
            if head == token:
                tree.append((None, BLANK) if label == BLANK else (0, ROOT))
                continue
            # Other parsers let whitespace head words.
            passed = set()
            while head not in ids and head not in passed:
                passed.add(head)
                head = heads[head]
            if head in ids:
                tree.append((ids[head], label))
            elif root:
                tree.append((root, label))
            else:
                root = ids[token]
                tree.append((0, ROOT))
        return tuple(head for head, _ in tree), tuple(label for _, label in tree)

    def _misc(self, token: int) -> str:
        before = self._whitespace(0) if token == self.first_word > 0 else ""
        items = spacing_items(before, " " * self.spaces[token] + self._whitespace(token + 1))
        if self.texts[token] != self.forms[token]:
            items.append(f"SpacesInToken={escape(self.texts[token])}")
        return "|".join(items) or BLANK

    def _whitespace(self, start: int) -> str:
        """The text of the whitespace tokens from `start` on."""
        text = ""
        while start < len(self.texts) and not self.is_word[start]:
            text += self.texts[start] + " " * self.spaces[start]
            start += 1
        return text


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
    heads, labels = DocTokens.tree(words, tree.heads, tree.labels)
    blank = (BLANK,) * len(words)
    return Sentence(forms, lemmas, upos, xpos, feats, heads, labels, blank, blank)


def _by_words(records: Sequence[FrameRecord], words: Sequence[int]) -> list[FrameRecord]:
    places = {token: word for word, token in enumerate(words)}
    frames: dict[int, FrameRecord] = {}
    for predicate, sense, arguments, score, definition in records:
        roles = []
        for label, head, tokens, role_score, description in arguments:
            if head in places:
                start, end = tokens or (head, head + 1)
                span = bisect_left(words, min(start, head)), bisect_left(words, max(end, head + 1))
                span = renumbered(tokens, *span)
                roles.append(
                    ArgumentRecord(as_cell(label), places[head], span, role_score, description)
                )
        if predicate in places:
            word, sense = places[predicate], sense and as_cell(sense)
            # Retokenising can merge two predicates into one token.
            frames.setdefault(word, FrameRecord(word, sense, tuple(roles), score, definition))
    return list(frames.values())


def as_cell(text: str) -> str:
    """The text as a column can hold it: not empty, and with only single spaces, inside."""
    return " ".join(text.split()) or BLANK


def _universal(tag: str) -> str:
    return "X" if tag in ("SPACE", "EOL") else tag


@lru_cache(maxsize=4096)
def _sorted_features(features: str) -> str:
    """Universal Dependencies sorts them without regard to case, and spaCy with."""
    items = []
    for item in as_cell(features).split("|"):
        name, equals, values = item.partition("=")
        items.append(name + equals + ",".join(sorted(values.split(","), key=str.lower)))
    return "|".join(sorted(items, key=str.lower))
