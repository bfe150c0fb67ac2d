"""Constituency trees on a Doc: `sent._.constituency`.

Like frames, they are one flat layer. Each tree is an entry labelled TOP over its words, then
an entry for each phrase, in preorder. A sentence without a TOP has no known tree.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from spacy.tokens import Doc, Span

from .._errors import GraphdepError
from .brackets import TOP, UNKNOWN_TAG, Bracket, bracketed, nested, rooted, walk
from .storage import read_layer, write_layer

CONSTITUENTS_KEY = "graphdep_constituents"


class TreeRecord(NamedTuple):
    """A tree over the tokens from `start` up to `end`. Its brackets count the Doc's tokens."""

    start: int
    end: int
    phrases: list[Bracket]

    def over(self, words: Sequence[int]) -> list[Bracket]:
        """The brackets, counting only the given tokens, which rise."""
        moved = (
            Bracket(label, bisect_left(words, start), bisect_left(words, end))
            for label, start, end in self.phrases
        )
        return nested(moved, len(words))

    @classmethod
    def of(cls, brackets: Iterable[Bracket], words: Sequence[int]) -> TreeRecord:
        """The inverse of `over`."""
        phrases = [
            Bracket(label, words[start], words[end - 1] + 1)
            for label, start, end in brackets
            if label != TOP
        ]
        return cls(words[0], words[-1] + 1, phrases)


class Constituent:
    """A phrase, or else a word, whose label is its tag and which has no children.

    Whitespace tokens may lie inside a span, but are no part of the tree.
    """

    __slots__ = ("label", "span", "children")

    def __init__(self, label: str, span: Span) -> None:
        self.label, self.span = label, span
        self.children: list[Constituent] = []

    def walk(self) -> Iterator[Constituent]:
        """This constituent and all below it, words too, each before its children."""
        waiting = [self]
        while waiting:
            yield (node := waiting.pop())
            waiting += reversed(node.children)

    def spans(self) -> list[Span]:
        """The labelled Span of this phrase and of each phrase below it."""
        return [
            Span(node.span.doc, node.span.start, node.span.end, node.label)
            for node in self.walk()
            if node.children
        ]

    def __str__(self) -> str:
        leaves = [node for node in self.walk() if not node.children]
        record = TreeRecord(0, 0, [Bracket(s.label_, s.start, s.end) for s in self.spans()])
        brackets = record.over([leaf.span.start for leaf in leaves])
        text = bracketed(brackets, [w.span.text for w in leaves], [w.label for w in leaves])
        return text.replace("\\)", "\\ )")  # NLTK would take the backslash for an escape

    __repr__ = __str__


def write_trees(doc: Doc, trees: Iterable[TreeRecord]) -> None:
    """Replace the Doc's trees with these, which are in text order."""
    spans = [
        (start, end, label, "")
        for tree in trees
        for label, start, end in ((TOP, tree.start, tree.end), *tree.phrases)
    ]
    write_layer(doc, CONSTITUENTS_KEY, spans)


def read_trees(doc: Doc, first: int = 0, last: int | None = None) -> list[TreeRecord]:
    """All the Doc's trees, or those from the layer's `first` entry up to its `last`."""
    trees: list[TreeRecord] = []
    for start, end, label, _ in read_layer(doc, CONSTITUENTS_KEY).entries(doc, first, last):
        if label == TOP:
            trees.append(TreeRecord(start, end, []))
        elif trees:
            trees[-1].phrases.append(Bracket(label, start, end))
        else:
            raise GraphdepError(
                f"{CONSTITUENTS_KEY} in doc.spans was edited and does not hold whole trees; "
                "run the pipeline on the Doc again."
            )
    return trees


def _tree_at(doc: Doc, token: int) -> TreeRecord | None:
    """The last tree that starts no later than the token."""
    starts, _, labels, _ = read_layer(doc, CONSTITUENTS_KEY).columns()
    row = bisect_right(starts, doc[token].idx + len(doc[token]) - 1) - 1
    while row > 0 and labels[row] != TOP:
        row -= 1
    last = next((i for i in range(row + 1, len(labels)) if labels[i] == TOP), None)
    return read_trees(doc, row, last)[0] if row >= 0 else None


def _constituency(span: Span) -> Constituent | None:
    """The highest constituent that has just the span's words."""
    doc, words = span.doc, [token.i for token in span if not token.is_space]
    if not words or (tree := _tree_at(doc, words[0])) is None or tree.end <= words[-1]:
        return None
    start, end = words[0], words[-1] + 1
    inside = [phrase for phrase in tree.phrases if start <= phrase.start and phrase.end <= end]
    brackets: Sequence[Bracket] = TreeRecord(start, end, inside).over(words)
    if (tree.start, tree.end) == (start, end):
        brackets = rooted(brackets, len(words))
    elif len(words) > 1 and rooted(brackets, len(words)) is not brackets:
        return None
    path = [Constituent(TOP, span)]
    for step in walk(brackets, len(words)):
        if step is None:
            path.pop()
        elif isinstance(step, Bracket):
            node = Constituent(step.label, doc[words[step.start] : words[step.end - 1] + 1])
            path[-1].children.append(node)
            path.append(node)
        else:
            token = doc[words[step]]
            tag = token.tag_ or token.pos_ or UNKNOWN_TAG
            path[-1].children.append(Constituent(tag, doc[token.i : token.i + 1]))
    (root,) = path[0].children
    if root.children:
        root.span = span
    return root


Span.set_extension("constituency", getter=_constituency, force=True)
