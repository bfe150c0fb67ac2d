"""`doc._.triples` and `span._.triples`. They are worked out from the Doc at each reading."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from spacy.tokens import Doc, Span, Token

from ..doc_trees import read_tree
from ..frames import Argument, Frame, read_frames
from ..word_tree import takes_spaces
from .phrases import Phrase
from .rules import find_triples


class SplitSpan(Span):
    """A Span over the parts of a split argument. Its tokens and text skip what lies between."""

    words: list[int]

    def __iter__(self) -> Iterator[Token]:
        return (self.doc[word] for word in self.words)

    def __len__(self) -> int:
        return len(self.words)

    @property
    def text_with_ws(self) -> str:
        text, last = "", self.start - 1
        for token in self:
            if token.i > last + 1 and not text[-1].isspace() and takes_spaces(text):
                text += " "
            text, last = text + token.text_with_ws, token.i
        return text


@dataclass
class Triple:
    """A statement: who did what to whom. `extras` has its other arguments, in the text's order."""

    subject: Span | None
    relation: str
    object: Span | None
    extras: list[Argument]
    lemma: str
    negated: bool
    score: float
    _predicate: Token | None = field(default=None, repr=False)

    @property
    def frame(self) -> Frame | None:
        """The frame that it comes from. An apposition has none."""
        return None if self._predicate is None else self._predicate._.frame


def _span(doc: Doc, base: int, phrase: Phrase) -> Span:
    if not phrase.gaps:
        return Span(doc, base + phrase.start, base + phrase.end)
    span = SplitSpan(doc, base + phrase.start, base + phrase.end)
    span.words = [base + word for word in phrase.words()]
    return span


def _triples(doc: Doc, start: int, end: int) -> list[Triple]:
    if start >= end:
        return []
    base, tree = read_tree(doc, start, end)
    size = len(tree.heads)
    frames = read_frames(doc, base, base + size)
    if size < len(doc):
        frames = [frame.shifted(-base) for frame in frames]
        spans = [argument.span or (0, 0) for frame in frames for argument in frame.arguments]
        if any(first < 0 or last > size for first, last in spans):  # it is in another sentence
            (base, tree), frames = read_tree(doc), read_frames(doc)
    return [
        Triple(
            subject and _span(doc, base, subject),
            relation,
            target and _span(doc, base, target),
            [
                Argument(p.role, doc[base + p.head], _span(doc, base, p), p.score, p.description)
                for p in extras
            ],
            lemma,
            negated,
            score,
            frame and doc[base + frame.predicate],
        )
        for word, subject, relation, target, extras, lemma, negated, score, frame in find_triples(
            tree, frames
        )
        if start <= base + word < end
    ]


def _doc_triples(doc: Doc) -> list[Triple]:
    return _triples(doc, 0, len(doc))


def _span_triples(span: Span) -> list[Triple]:
    return _triples(span.doc, span.start, span.end)


Doc.set_extension("triples", getter=_doc_triples, force=True)
Span.set_extension("triples", getter=_span_triples, force=True)
