"""Go through several analyses of one text side by side, and refuse those of different texts."""

import unicodedata
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from os.path import commonprefix
from typing import NamedTuple

from ..errors import GraphdepError
from ..formats.faults import quote
from ..formats.sentence import Sentence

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
                word = len(commonprefix([list(gold.forms), list(other.forms)]))
                expected, found = (" ".join(s.forms[word : word + 5]) for s in (gold, other))
                raise _differs(number, gold, expected, other, found)
            segment.append([replace(other, multiwords=())])
        yield segment
    _check_finished(files)


def pair_by_characters(files: Sequence[Treebank]) -> Iterator[Segment]:
    """The shortest stretches whose ends all files agree on, whatever their tokens and sentences."""
    done = 0
    while (gold := next(files[0].sentences, None)) is not None:
        sides = [_Side() for _ in files]
        sides[0].add(gold)
        while (index := _behind(sides)) is not None:
            side = sides[index]
            if (sentence := next(files[index].sentences, None)) is None:
                ahead = max(sides, key=lambda side: side.length)
                if ahead.length == side.length and side.sentences:
                    break
                raise _ends_early(files[index].name, done + len(sides[0].sentences), ahead.last)
            if not side.sentences and sentence.forms == gold.forms:
                sentence = _with_tokens_of(gold, sentence)
            side.add(sentence)
            for other in sides[1:] if index == 0 else [side]:
                _compare(sides[0], other, done)
        if len({side.length for side in sides}) > 1:
            short, long = min(range(len(sides)), key=lambda i: sides[i].length), max(sides, key=len)
            raise _ends_early(files[short].name, done + len(sides[0].sentences), long.last)
        done += len(sides[0].sentences)
        yield [side.sentences for side in sides]
    _check_finished(files)


class _Side:
    """One file's part of a segment."""

    def __init__(self) -> None:
        self.sentences: list[Sentence] = []
        self.texts: list[str] = []
        self.starts: list[int] = []
        self.length = 0
        self.last_token = 0  # its length
        self.compared = 0  # characters known to equal the gold file's

    def __len__(self) -> int:
        return self.length

    @property
    def last(self) -> Sentence:
        return self.sentences[-1]

    def add(self, sentence: Sentence) -> None:
        forms = _token_forms(sentence)
        self.sentences.append(sentence)
        self.texts.append(characters("".join(forms)))
        self.starts.append(self.length)
        self.length += len(self.texts[-1])
        self.last_token = len(characters(forms[-1]))

    def index_at(self, position: int) -> int:
        return bisect_right(self.starts, position) - 1

    def text_from(self, position: int) -> str:
        index = self.index_at(position)
        return "".join(self.texts[index:])[position - self.starts[index] :]


def _token_forms(sentence: Sentence) -> Sequence[str]:
    return [token.form for token in sentence.tokens()] if sentence.multiwords else sentence.forms


def _with_tokens_of(gold: Sentence, sentence: Sentence) -> Sentence:
    """A format without multiword tokens has `zu dem` where the gold text has `zum`."""
    if gold.multiwords and not sentence.multiwords:
        spelt = characters("".join(sentence.forms)) == characters("".join(_token_forms(gold)))
        return sentence if spelt else replace(sentence, multiwords=gold.multiwords)
    return sentence


def _behind(sides: list[_Side]) -> int | None:
    """Which file must give another sentence, if any."""
    # Where the last tokens differ, the official alignment can reach into the next sentence.
    if len({(side.length, side.last_token, bool(side.sentences)) for side in sides}) == 1:
        return None
    return min(range(len(sides)), key=lambda index: (sides[index].length, len(sides[index].texts)))


def _compare(gold: _Side, other: _Side, done: int) -> None:
    start, end = other.compared, min(gold.length, other.length)
    if start >= end:
        return
    expected, found = gold.text_from(start), other.text_from(start)
    if expected[: end - start] != found[: end - start]:
        same = len(commonprefix([expected, found]))
        index = gold.index_at(start + same)
        sentence = other.sentences[other.index_at(start + same)]
        number = done + index + 1
        raise _differs(number, gold.sentences[index], expected[same:], sentence, found[same:])
    other.compared = end


def _check_finished(files: Sequence[Treebank]) -> None:
    for file in files[1:]:
        if (extra := next(file.sentences, None)) is not None:
            raise GraphdepError(
                f"{extra.origin}: the files differ: {files[0].name} ends before "
                f"{_describe(extra)}; give analyses of the same text."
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
