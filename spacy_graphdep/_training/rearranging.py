"""Take words out of a parsed sentence, or move them, and keep every layer true of the rest."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

from .._annotations.brackets import Bracket, category
from .._annotations.frames import FrameRecord, renumbered
from .._formats.sentence import BLANK, Sentence
from .._formats.spacing import spacing_items, word_gaps
from .._formats.stretches import LAYER_NAMES, read_stretches, with_stretches

_TOUCHING = spacing_items("", "")[0]


def subtrees(sentence: Sentence, tops: Collection[int]) -> set[int]:
    """These words, counted from 0, and all below them."""
    words, size = set(tops), 0
    while len(words) > size:
        size = len(words)
        words.update(word for word, head in enumerate(sentence.heads) if head and head - 1 in words)
    return words


def capitalised(form: str) -> str:
    return form[:1].upper() + form[1:]


def without(sentence: Sentence, tops: Collection[int]) -> Sentence:
    """Less these words' subtrees."""
    gone = subtrees(sentence, tops)
    kept = [word for word in range(len(sentence)) if word not in gone]
    return rearranged(sentence, kept) if gone else sentence


def rearranged(sentence: Sentence, order: Sequence[int]) -> Sentence:
    """These words of a whole tree, each with its head among them. Contractions are undone.

    The first word keeps the sentence's capital. Brackets and vectors are lost if any word moves.
    """
    places = {word: place for place, word in enumerate(order)}
    columns = sentence.forms, sentence.lemmas, sentence.upos, sentence.xpos, sentence.feats
    forms, lemmas, upos, xpos, feats, deprels = (
        [column[word] for word in order] for column in (*columns, sentence.deprels)
    )
    if order[0] and sentence.forms[0][:1].isupper():
        forms[0] = capitalised(forms[0])
        if 0 in places and sentence.lemmas[0].islower():
            forms[places[0]] = sentence.forms[0].lower()
    heads = [places[head - 1] + 1 if (head := sentence.heads[word]) else 0 for word in order]
    gaps = word_gaps(sentence)
    misc = [_spacing(sentence, gaps, *pair) for pair in pairwise(order)] + [BLANK]
    result = replace(
        Sentence(forms, lemmas, upos, xpos, feats, heads, deprels, (BLANK,) * len(order), misc),
        comments=sentence.comments,
        origin=sentence.origin,
    )
    if sentence.frames is not None:
        frames = [_frame(frame, places) for frame in sentence.frames if frame.predicate in places]
        result.frames = sorted(frames, key=lambda frame: frame.predicate)
    is_in_order = list(order) == sorted(order)
    if sentence.vectors is not None and is_in_order:
        result.vectors = sentence.vectors[list(order)]
    if sentence.brackets is not None and is_in_order:
        before = [0, *accumulate(word in places for word in range(len(sentence)))]
        result.brackets = _brackets(sentence.brackets, before)
    for key in LAYER_NAMES:
        if (stretches := read_stretches(sentence, key)) is not None:
            moved = [
                (*_span(start, end, kept[-1], places), label)
                for start, end, label in stretches
                if (kept := [word for word in range(start, end) if word in places])
            ]
            result = with_stretches(result, key, sorted(moved))
    return result


def _spacing(sentence: Sentence, gaps: list[str], word: int, following: int) -> str:
    """Across a gap, only punctuation goes on touching the word beside it."""
    after, before = not gaps[word + 1], following > 0 and not gaps[following]
    if following != word + 1:
        after = any(
            touches and sentence.upos[at] == "PUNCT"
            for touches, at in ((after, word), (before, following))
        )
    return _TOUCHING if after else BLANK


def _span(start: int, end: int, head: int, places: dict[int, int]) -> tuple[int, int]:
    """Where a span has come apart, the piece that has its head."""
    held = {places[word] for word in range(start, end) if word in places}
    first = last = places[head]
    while first - 1 in held:
        first -= 1
    while last + 1 in held:
        last += 1
    return first, last + 1


def _frame(frame: FrameRecord, places: dict[int, int]) -> FrameRecord:
    arguments = [
        argument._replace(
            head=places[argument.head],
            span=(span := argument.span) and renumbered(span, *_span(*span, argument.head, places)),
        )
        for argument in frame.arguments
        if argument.head in places
    ]
    arguments.sort(key=lambda argument: argument.head)
    return frame._replace(predicate=places[frame.predicate], arguments=arguments)


def _brackets(brackets: Sequence[Bracket], before: list[int]) -> list[Bracket]:
    """A phrase that has lost what was adjoined to it would stand twice."""
    moved = (Bracket(category(label), before[start], before[end]) for label, start, end in brackets)
    return [bracket for bracket in dict.fromkeys(moved) if bracket.start < bracket.end]
