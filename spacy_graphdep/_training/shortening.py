"""Take words out of a parsed sentence, and keep every layer true of the rest."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

from .._annotations.brackets import Bracket, category
from .._annotations.frames import FrameRecord, renumbered
from .._formats.sentence import BLANK, Sentence
from .._formats.spacing import space_after, spacing_items
from .._formats.stretches import LAYER_NAMES, read_stretches, with_stretches

_TOUCHING = spacing_items("", "")[0]


def subtrees(sentence: Sentence, tops: Collection[int]) -> set[int]:
    """These words, counted from 0, and all below them."""
    words, size = set(tops), 0
    while len(words) > size:
        size = len(words)
        words.update(word for word, head in enumerate(sentence.heads) if head and head - 1 in words)
    return words


def without_words(sentence: Sentence, gone: Collection[int]) -> Sentence:
    """`gone` holds whole subtrees of a whole tree, and not the root. Contractions are undone."""
    kept = [word for word in range(len(sentence)) if word not in gone]
    # How many kept words come before each word, which serves for starts and for ends.
    before = [0, *accumulate(word not in gone for word in range(len(sentence)))]
    columns = sentence.forms, sentence.lemmas, sentence.upos, sentence.xpos, sentence.feats
    forms, lemmas, upos, xpos, feats, deprels = (
        tuple(column[word] for word in kept) for column in (*columns, sentence.deprels)
    )
    heads = [before[sentence.heads[word] or 0] for word in kept]
    misc = [_spacing(sentence, *pair) for pair in pairwise(kept)] + [BLANK]
    shorter = replace(
        Sentence(forms, lemmas, upos, xpos, feats, heads, deprels, (BLANK,) * len(kept), misc),
        comments=sentence.comments,
        origin=sentence.origin,
    )
    if sentence.frames is not None:
        frames = (frame for frame in sentence.frames if frame.predicate not in gone)
        shorter.frames = [_frame(frame, gone, before) for frame in frames]
    if sentence.brackets is not None:
        shorter.brackets = _brackets(sentence.brackets, before)
    for key in LAYER_NAMES:
        if (stretches := read_stretches(sentence, key)) is not None:
            moved = [(before[start], before[end], label) for start, end, label in stretches]
            shorter = with_stretches(shorter, key, [each for each in moved if each[0] < each[1]])
    return shorter


def _spacing(sentence: Sentence, word: int, following: int) -> str:
    """Across a gap, only punctuation goes on touching the word beside it."""
    after, before = (not space_after(sentence.misc[at]) for at in (word, following - 1))
    if following > word + 1:
        after = any(
            touches and sentence.upos[at] == "PUNCT"
            for touches, at in ((after, word), (before, following))
        )
    return _TOUCHING if after else BLANK


def _frame(frame: FrameRecord, gone: Collection[int], before: list[int]) -> FrameRecord:
    arguments = [
        argument._replace(
            head=before[argument.head],
            span=(span := argument.span) and renumbered(span, before[span[0]], before[span[1]]),
        )
        for argument in frame.arguments
        if argument.head not in gone
    ]
    return frame._replace(predicate=before[frame.predicate], arguments=arguments)


def _brackets(brackets: Sequence[Bracket], before: list[int]) -> list[Bracket]:
    """A phrase that has lost what was adjoined to it would stand twice."""
    moved = (Bracket(category(label), before[start], before[end]) for label, start, end in brackets)
    return [bracket for bracket in dict.fromkeys(moved) if bracket.start < bracket.end]
