# cython: boundscheck=False, wraparound=False
"""Write a span group, at a fraction of the cost of making a Span for each of its entries."""

from libc.stdint cimport uint64_t

from spacy.attrs import IDX, LENGTH
from spacy.tokens import Span, SpanGroup

cdef list SCORES = [None] * 10001


def store_spans(doc, str key, spans):
    """Make `doc.spans[key]` these (start, end, label, kb_id), of which none is empty."""
    cdef const uint64_t[:, :] tokens = doc.to_array([IDX, LENGTH])
    cdef Py_ssize_t start, end
    group, span = SpanGroup(doc, name=key), Span(doc, 0, 0)
    add, append = doc.vocab.strings.add, group.append
    for start, end, label, kb_id in spans:
        if not 0 <= start < end <= tokens.shape[0]:
            raise IndexError(f"Tokens {start} to {end} are not a span of a Doc of {len(doc)}.")
        span.start, span.end = start, end
        span.start_char, span.end_char = tokens[start, 0], tokens[end - 1, 0] + tokens[end - 1, 1]
        span.label, span.kb_id = add(label) if label else 0, add(kb_id) if kb_id else 0
        append(span)  # which copies it
    doc.spans[key] = group


cpdef str four_decimals(double score):
    if not 0 <= score <= 1:
        return f"{score:.4f}"
    cdef int step = <int>(score * 10000 + 0.5)
    if SCORES[step] is None:
        SCORES[step] = f"{step / 10000:.4f}"
    return SCORES[step]


def scored_tokens(const double[:] scores):
    """A span for each token, with its score as the kb_id, unless that rounds to one."""
    return [
        (token, token + 1, "", four_decimals(scores[token]))
        for token in range(scores.shape[0])
        if scores[token] < 0.99995
    ]
