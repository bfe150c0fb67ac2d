"""Find stored spans again. Retokenising leaves their token indices stale, but not their offsets."""

import struct
from collections.abc import Iterator

import srsly
from spacy.tokens import Doc, Span


class StoredSpans:
    """A span group of the Doc, which is empty if there is none."""

    def __init__(self, doc: Doc, key: str) -> None:
        self._doc, self._key = doc, key
        self._group = doc.spans.get(key, ())

    def __len__(self) -> int:
        return len(self._group)

    def __iter__(self) -> Iterator[Span]:
        return map(self.__getitem__, range(len(self)))

    def __getitem__(self, index: int) -> Span:
        try:
            return self._group[index]
        except IndexError:  # after a merge, spaCy refuses a span that ends past the last token
            self._anchor_again()
            return self._group[index]

    def _anchor_again(self) -> None:
        spans = []
        for packed in srsly.msgpack_loads(self._group.to_bytes())["spans"]:
            _, kb_id, label, _, _, start, end = struct.unpack(">QQQllll", packed)
            spans.append(self._doc.char_span(start, end, label, kb_id, alignment_mode="expand"))
        self._doc.spans[self._key] = [span for span in spans if span is not None]
        self._group = self._doc.spans[self._key]


def token_range(span: Span) -> tuple[int, int]:
    """The tokens that now cover the characters of a stored span."""
    doc, start, end = span.doc, span.start, span.end
    if start < end <= len(doc) and doc[start].idx == span.start_char:
        last = doc[end - 1]
        if last.idx + len(last) == span.end_char:
            return start, end
    moved = doc.char_span(span.start_char, span.end_char, alignment_mode="expand")
    return (start, end) if moved is None else (moved.start, moved.end)
