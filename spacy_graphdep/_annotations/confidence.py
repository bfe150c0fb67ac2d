"""`token._.head_prob`: the probability of the chosen head.

It is stored as a span group, to survive what frames survive. A token has a span, with its
probability as the `kb_id`, unless that probability rounds to one.
"""

from bisect import bisect_left

import numpy as np
from numpy.typing import ArrayLike
from spacy.tokens import Doc, Token

from .._arrays import Floats
from .anchors import StoredSpans, token_range
from .span_groups import scored_tokens, store_spans

HEAD_PROBS_KEY = "graphdep_head_probs"


def write_head_probs(doc: Doc, probs: ArrayLike) -> None:
    """Store a probability for each token."""
    store_spans(doc, HEAD_PROBS_KEY, scored_tokens(np.asarray(probs, np.float64)))


def read_head_probs(doc: Doc) -> Floats | None:
    """Each token's probability, or None if the Doc has none."""
    if HEAD_PROBS_KEY not in doc.spans:
        return None
    probs = np.ones(len(doc), dtype=np.float32)
    for span in reversed(list(StoredSpans(doc, HEAD_PROBS_KEY))):
        start, end = token_range(span)
        probs[start:end] = float(span.kb_id_)
    return probs


def _head_prob(token: Token) -> float | None:
    if HEAD_PROBS_KEY not in token.doc.spans or not token.has_head():
        return None
    group = StoredSpans(token.doc, HEAD_PROBS_KEY)
    index = bisect_left(range(len(group)), token.idx + 1, key=lambda i: group[i].end_char)
    if index < len(group) and group[index].start_char < token.idx + len(token):
        return float(group[index].kb_id_)
    return 1.0


Token.set_extension("head_prob", getter=_head_prob, force=True)
