"""`doc._.triples` and `span._.triples`. They are worked out from the Doc at each reading."""

from collections.abc import Iterator

from spacy.tokens import Doc, Span, Token

from ..doc_trees import read_tree
from ..frames import Argument, Frame, read_frames
from ..word_tree import takes_spaces
from .phrases import Phrase
from .rules import TripleRecord, find_triples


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


class Triple:
    """A statement: who did what to whom. Its Spans are made when they are asked for."""

    def __init__(self, doc: Doc, base: int, record: TripleRecord) -> None:
        self._doc, self._base, self._record = doc, base, record
        self.relation, self.lemma = record.relation, record.lemma
        self.negated, self.score = record.negated, record.score

    @property
    def subject(self) -> Span | None:
        return self._span(self._record.subject) if self._record.subject else None

    @property
    def extras(self) -> list[Argument]:
        """The other arguments, in the text's order."""
        return [
            Argument(p.role, self._doc[self._base + p.head], self._span(p), p.score, p.description)
            for p in self._record.extras
        ]

    @property
    def frame(self) -> Frame | None:
        """The frame that it comes from. An apposition has none."""
        frame = self._record.frame
        return self._doc[self._base + frame.predicate]._.frame if frame else None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Triple) and _fields(self) == _fields(other)

    def __repr__(self) -> str:
        return f"Triple({self.subject}; {self.relation}; {self.object})"

    @property
    def object(self) -> Span | None:
        return self._span(self._record.object) if self._record.object else None

    def _span(self, phrase: Phrase) -> Span:
        start, end = self._base + phrase.start, self._base + phrase.end
        if not phrase.gaps:
            return Span(self._doc, start, end)
        span = SplitSpan(self._doc, start, end)
        span.words = [self._base + word for word in phrase.words()]
        return span


def _fields(triple: Triple) -> tuple:
    return triple.subject, triple.relation, triple.object, triple.extras, triple.score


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
    records = find_triples(tree, frames)
    return [Triple(doc, base, record) for record in records if start <= base + record.word < end]


def _doc_triples(doc: Doc) -> list[Triple]:
    return _triples(doc, 0, len(doc))


def _span_triples(span: Span) -> list[Triple]:
    return _triples(span.doc, span.start, span.end)


Doc.set_extension("triples", getter=_doc_triples, force=True)
Span.set_extension("triples", getter=_span_triples, force=True)
