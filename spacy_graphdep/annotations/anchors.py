"""Find stored spans again. Retokenising leaves their token indices stale, but not their offsets."""

from spacy.tokens import Span


def token_range(span: Span) -> tuple[int, int]:
    """The tokens that now cover the characters of a stored span."""
    doc, start, end = span.doc, span.start, span.end
    if start < end <= len(doc) and doc[start].idx == span.start_char:
        last = doc[end - 1]
        if last.idx + len(last) == span.end_char:
            return start, end
    moved = doc.char_span(span.start_char, span.end_char, alignment_mode="expand")
    return (start, end) if moved is None else (moved.start, moved.end)
