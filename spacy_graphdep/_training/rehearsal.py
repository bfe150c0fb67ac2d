"""Keep a pipeline from forgetting: beside a user's examples, it learns what it used to say."""

import random
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from spacy.attrs import DEP, ENT_IOB, HEAD, LEMMA, MORPH, POS, SENT_START, TAG
from spacy.language import Language
from spacy.tokens import Doc, Span
from spacy.training import Example
from spacy.vocab import Vocab

from .._annotations.constituents import read_trees, write_trees
from .._annotations.forests import copy_forest, read_arcs
from .._annotations.frames import has_frames, read_frames, write_frames
from .._annotations.supersenses import has_supersenses, read_supersenses, write_supersenses
from .._errors import GraphdepError
from .._formats.decoding import read_lines
from .._formats.sources import open_sources
from .._models.words import write_columns
from .corpus import words_of
from .hints import PARSER

# Model-written general text, a sentence or two a line, by language.
TEXTS = Path(__file__).parent / "rehearsal_texts"
_MOST_LINES = 20_000
# General words for each of the user's: this many for a small treebank, and fewer as it grows.
_SHARES, _TREEBANK_WORDS = (4.0, 0.15), (3_000, 40_000)
# How a line is varied each time, since the same few thousand words would be learned by heart.
_SWAPPED, _LOWER_CASED, _UNSTOPPED, _JOINED = 0.4, 0.15, 0.15, 0.4
_OPEN_CLASSES = ("NOUN", "PROPN", "ADJ", "NUM")

Batches = Iterable[tuple[int, Iterable[Example]]]
_Line = list[
    tuple[str, bool, tuple[str, str, str] | None]
]  # word, space after, what may replace it


def general_text(path: Path | None, lang: str, encoding: str | None) -> list[str]:
    """The lines of a user's text, or else of ours for the language, if there is one."""
    if path is None:
        own = TEXTS / f"{lang}.txt"
        return own.read_text("utf-8").splitlines() if own.exists() else []
    lines = (line.strip() for source in open_sources(path) for line in read_lines(source, encoding))
    if not (found := list(islice(filter(None, lines), _MOST_LINES))):
        raise GraphdepError(f"{path} has no text: give sentences or paragraphs, one a line.")
    return found


class Rehearsal:
    """`teacher` is the pipeline as it was."""

    def __init__(self, teacher: Language, texts: list[str]) -> None:
        self._teacher, self._texts = teacher, texts

    def complete(self, examples: list[Example]) -> None:
        """Give each gold Doc the teacher's answer in the layers that it lacks."""
        parser: Any = self._teacher.get_pipe(PARSER)
        settings, parser._settings = parser._settings, replace(parser._settings, keep_trees=True)
        try:
            answers = self._answers(_with_trees(eg.reference) for eg in examples)
            for example, answer in zip(examples, answers):
                _fill_in(example.reference, answer)
        finally:
            parser._settings = settings

    def mixed_into(self, batches: Batches, vocab: Vocab, words: int) -> Batches:
        """The batches, each with its share of general text. `words` counts the user's."""
        share, lessons = np.interp(words, _TREEBANK_WORDS, _SHARES), self._lessons(vocab)
        owed = 0.0
        for epoch, batch in batches:
            examples = list(batch)
            owed += share * sum(map(len, examples))
            while self._texts and owed > 0:
                examples.append(next(lessons))
                owed -= len(examples[-1])
            yield epoch, examples

    def _answers(self, docs: Iterable[Doc]) -> Iterator[Doc]:
        """Without the entities of mere rules, which would teach that whatever they miss is none."""
        knows_entities = any(
            hasattr(pipe, "model") and "doc.ents" in self._teacher.get_pipe_meta(name).assigns
            for name, pipe in self._teacher.pipeline
        )
        for doc in self._teacher.pipe(docs):
            if not knows_entities:
                doc.set_ents([], default="missing")
            yield doc

    def _lessons(self, vocab: Vocab) -> Iterator[Example]:
        for doc in self._answers(self._varied(vocab)):
            doc.tensor = np.zeros(0, np.float32)
            yield Example(words_of(doc), doc)

    def _varied(self, vocab: Vocab) -> Iterator[Doc]:
        """Without end: runs of lines, with some words swapped for others of the same tag."""
        lines: list[_Line] = [
            [
                (
                    t.text,
                    bool(t.whitespace_),
                    (t.pos_, t.tag_, str(t.morph)) if t.pos_ in _OPEN_CLASSES else None,
                )
                for t in sentence
            ]
            for doc in self._teacher.pipe(self._texts)
            for sentence in doc.sents
        ]
        alike = defaultdict(list)
        for word, _, kind in (item for line in lines for item in line):
            alike[kind].append(word)
        chance = random.Random(0)
        words: list[str] = []
        spaces: list[bool] = []
        while lines:
            for line in chance.sample(lines, len(lines)):
                swapped = [
                    chance.choice(alike[kind]) if kind and chance.random() < _SWAPPED else word
                    for word, _, kind in line
                ]
                if chance.random() < _LOWER_CASED:
                    swapped = [word.lower() for word in swapped]
                if len(line) > 1 and not swapped[-1].isalnum() and chance.random() < _UNSTOPPED:
                    swapped.pop()
                words += swapped
                spaces += [space for _, space, _ in line[: len(swapped) - 1]] + [True]
                if chance.random() > _JOINED:
                    yield Doc(vocab, words=words, spaces=spaces)
                    words, spaces = [], []


def _with_trees(gold: Doc) -> Doc:
    """Its words, sentences and whatever is known of its trees."""
    doc = words_of(gold)
    write_columns(doc, [HEAD, DEP], gold.to_array([HEAD, DEP]))
    write_columns(doc, [SENT_START], gold.to_array(SENT_START))
    copy_forest(gold, doc, 0)
    return doc


def _fill_in(gold: Doc, answer: Doc) -> None:
    columns = [POS, TAG, MORPH, LEMMA]
    own, given = gold.to_array(columns), answer.to_array(columns)
    # The rest would contradict a gold tag that the teacher missed.
    agrees = ((own[:, :2] == 0) | (own[:, :2] == given[:, :2])).all(axis=1, keepdims=True)
    write_columns(gold, columns, np.where((own == 0) & agrees, given, own))
    if not gold.has_annotation("DEP") and not read_arcs(gold):
        write_columns(gold, [HEAD, DEP], answer.to_array([HEAD, DEP]))
    if has_frames(answer) and not has_frames(gold):
        write_frames(gold, read_frames(answer))
    if not read_trees(gold) and (trees := read_trees(answer)):
        write_trees(gold, trees)
    if answer.has_annotation(ENT_IOB) and not gold.has_annotation(ENT_IOB):
        gold.ents = [Span(gold, ent.start, ent.end, ent.label) for ent in answer.ents]
    if has_supersenses(answer) and not has_supersenses(gold):
        write_supersenses(gold, read_supersenses(answer))
