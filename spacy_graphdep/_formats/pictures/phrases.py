"""A constituency tree over its words. A long one is broken into lines, as text is."""

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from ..._annotations.brackets import Bracket
from ..sentence import Sentence
from .drawing import Picture, break_lines, column_width, first_filled, label_width

_TAG_HEIGHT = 22
_LEVEL = 30
_RUN_OUT = 24  # room for the dots of the phrases that go on


class _Node(NamedTuple):
    start: int  # its first word, which may be on an earlier line
    x: float
    y: float


def draw(sentence: Sentence, direction: str) -> Iterator[str]:
    coming = deque(sentence.brackets or ())
    tags = list(map(first_filled, sentence.xpos, sentence.upos))
    widths = list(map(column_width, sentence.forms, tags))
    for label, start, _ in coming:
        widths[start] = max(widths[start], column_width("", label))
    unfinished: list[Bracket] = []  # each inside the one before
    for line in break_lines(sentence.forms, widths, [(b.start, b.end - 1) for b in coming]):
        # Of the phrases that run through the whole line, only the innermost can gain a child.
        brackets: list[Bracket] = []
        while unfinished and (not brackets or brackets[-1].end <= line.stop):
            brackets.append(unfinished.pop())
        brackets.reverse()
        # A phrase from above is named by its first word.
        labels = [f"{label} “\u2068{sentence.forms[start]}…\u2069”" for label, start, _ in brackets]
        indent = max(map(label_width, labels), default=0) / 2
        while coming and coming[0].start < line.stop:
            brackets.append(coming.popleft())
            labels.append(brackets[-1].label)
        unfinished += (bracket for bracket in brackets if bracket.end > line.stop)
        edges = list(accumulate(widths[line.start : line.stop], initial=indent))
        picture = Picture(edges[-1] + _RUN_OUT * (line.stop < len(sentence)), direction)
        leaves = []
        for word, left in zip(line, edges):
            leaves.append(_Node(word, left + widths[word] / 2, _TAG_HEIGHT))
            picture.text("word", leaves[-1].x, 0, sentence.forms[word])
            picture.text("tag", leaves[-1].x, _TAG_HEIGHT, tags[word])
        _draw_phrases(picture, list(zip(labels, brackets)), line, leaves)
        yield picture.svg()


def _draw_phrases(
    picture: Picture, phrases: Sequence[tuple[str, Bracket]], line: range, leaves: list[_Node]
) -> None:
    """From the last phrase to the first, so that each finds its children on top of the stack."""
    orphans: list[_Node] = []
    for label, (_, start, end) in reversed(phrases):
        while leaves and leaves[-1].start >= start:
            orphans.append(leaves.pop())
        children = []
        while orphans and orphans[-1].start < end:
            children.append(orphans.pop())
        if children[-1].start < line.start:
            orphans += children  # earlier lines show it, and it gains no child here
            continue
        first, last = children[0].x, children[-1].x
        x, y = (first + last) / 2, max(child.y for child in children) + _LEVEL
        bar = y - 10
        picture.path("branch", "M", (x, y - 4), (x, bar), "M", (first, bar), (last, bar))
        for child in children:
            kind = "branch cut" if child.start < line.start else "branch"
            picture.path(kind, "M", (child.x, bar), (child.x, child.y + 13))
        if start < line.start:
            picture.path("branch cut", "M", (first, bar), (0, bar))
        if end > line.stop:
            picture.path("branch cut", "M", (last, bar), (picture.length, bar))
        picture.text("phrase" + " elsewhere" * (start < line.start), x, y, label)
        orphans.append(_Node(start, x, y))
