"""Go through several analyses of one text side by side, and refuse those of different texts."""

import unicodedata
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from .._errors import GraphdepError
from .._formats.faults import quote
from .._formats.sentence import Sentence
from .._sequences import shared_start

Segment = list[list[Sentence]]  # for each file, its sentences over the same stretch of text


class Treebank(NamedTuple):
    name: str
    sentences: Iterator[Sentence]


def characters(form: str) -> str:
    """What the UD scorer aligns: the form without its spaces."""
    if form.isascii():
        return form.replace(" ", "")
    return "".join(character for character in form if unicodedata.category(character) != "Zs")


def pair_by_words(files: Sequence[Treebank]) -> Iterator[Segment]:
    """Sentence by sentence. All files must have the words of the first."""
    for number, gold in enumerate(files[0].sentences, 1):
        segment = [[replace(gold, multiwords=())]]
        for file in files[1:]:
            if (other := next(file.sentences, None)) is None:
                raise _ends_early(file.name, number, gold)
            if other.forms != gold.forms:
                word = shared_start(gold.forms, other.forms)
                expected, found = (" ".join(s.forms[word : word + 5]) for s in (gold, other))
                raise _differs(number, gold, expected, other, found)
            segment.append([replace(other, multiwords=())])
        yield segment
    for file in files[1:]:
        _check_finished(files[0].name, next(file.sentences, None))


def pair_by_characters(files: Sequence[Treebank]) -> Iterator[Segment]:
    """The shortest stretches whose ends all files agree on, whatever their tokens and sentences."""
    sides = [_Side(file) for file in files]
    gold, done = sides[0], 0
    while gold.coming is not None:
        first = gold.coming
        for side in sides:
            if side.coming is None:
                raise _ends_early(side.file.name, done + 1, first)
            side.coming = _with_tokens_of(first, side.coming)
            side.advance()
        while True:
            for side in sides[1:]:
                _compare(gold, side, done)
            if _end_together(sides):
                break
            behind = min(sides, key=lambda side: side.length)
            if behind.coming is None:
                ahead = max(sides, key=lambda side: side.length)
                raise _ends_early(behind.file.name, done + len(gold.sentences), ahead.sentences[-1])
            behind.advance()
        done += len(gold.sentences)
        yield [side.take() for side in sides]
    for side in sides[1:]:
        _check_finished(gold.file.name, side.coming)


class _Side:
    """One file's part of the segment so far, and its next sentence."""

    def __init__(self, file: Treebank) -> None:
        self.file = file
        self.coming = next(file.sentences, None)
        self.sentences: list[Sentence] = []
        self.texts: list[str] = []
        self.starts: list[int] = []
        self.length = 0
        self.compared = 0  # characters known to equal the gold file's

    def advance(self) -> None:
        if self.coming is not None:
            self.sentences.append(self.coming)
            self.texts.append(characters("".join(_token_forms(self.coming))))
            self.starts.append(self.length)
            self.length += len(self.texts[-1])
            self.coming = next(self.file.sentences, None)

    def take(self) -> list[Sentence]:
        sentences, self.sentences, self.texts, self.starts = self.sentences, [], [], []
        self.length = self.compared = 0
        return sentences

    def index_at(self, position: int) -> int:
        return bisect_right(self.starts, position) - 1

    def text_from(self, position: int) -> str:
        index = self.index_at(position)
        return "".join(self.texts[index:])[position - self.starts[index] :]


def _token_forms(sentence: Sentence) -> Sequence[str]:
    return [token.form for token in sentence.tokens()] if sentence.multiwords else sentence.forms


def _with_tokens_of(gold: Sentence, sentence: Sentence) -> Sentence:
    """A format without multiword tokens has `zu dem` where the gold text has `zum`."""
    formats = {gold.origin.format, sentence.origin.format}
    if formats & {"conll09", "conllx", "spacy", "iob"} and sentence.forms == gold.forms:
        return replace(sentence, multiwords=gold.multiwords)
    return sentence


def _end_together(sides: list[_Side]) -> bool:
    if len({side.length for side in sides}) > 1:
        return False
    # The official alignment lets a multiword token that opens a sentence take in the last words
    # of the one before, where those were tokenised differently.
    following = [side.coming for side in sides if side.coming is not None]
    if not any(sentence.multiwords and sentence.multiwords[0].start == 0 for sentence in following):
        return True
    return len({_token_forms(side.sentences[-1])[-1] for side in sides}) == 1


def _compare(gold: _Side, other: _Side, done: int) -> None:
    start, end = other.compared, min(gold.length, other.length)
    if start >= end:
        return
    expected, found = gold.text_from(start), other.text_from(start)
    if expected[: end - start] != found[: end - start]:
        same = shared_start(expected, found)
        index = gold.index_at(start + same)
        sentence = other.sentences[other.index_at(start + same)]
        number = done + index + 1
        raise _differs(number, gold.sentences[index], expected[same:], sentence, found[same:])
    other.compared = end


def _check_finished(gold_name: str, extra: Sentence | None) -> None:
    if extra is not None:
        raise GraphdepError(
            f"{extra.origin}: the files differ: {gold_name} ends before {_describe(extra)}; "
            "give analyses of the same text."
        )


def _ends_early(name: str, number: int, sentence: Sentence) -> GraphdepError:
    return GraphdepError(
        f"{sentence.origin}: the files differ at sentence {number}: {name} ends before the end "
        f"of {_describe(sentence)}; give analyses of the same text."
    )


def _differs(
    number: int, gold: Sentence, expected: str, other: Sentence, found: str
) -> GraphdepError:
    return GraphdepError(
        f"{other.origin}: the files differ at sentence {number}, {_describe(gold)}: "
        f"found {quote(found, 20)} where {gold.origin} has {quote(expected, 20)}; "
        "give analyses of the same text."
    )


def _describe(sentence: Sentence) -> str:
    name = sentence.comment("sent_id")
    return quote(" ".join(sentence.forms[:30]), 60) + (f" (sent_id {name})" if name else "")
