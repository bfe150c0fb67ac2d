"""`token._.head_prob`: the probability of the chosen head.

In the stored layer a token has an entry, with its probability as the note, unless that rounds to
one.
"""

from bisect import bisect_right

import numpy as np
from numpy.typing import ArrayLike
from spacy.attrs import IDX, LENGTH
from spacy.tokens import Doc, Token

from .._arrays import Floats
from .storage import has_layer, read_layer, ten_thousandths, write_layer_columns

HEAD_PROBS_KEY = "graphdep_head_probs"


def write_head_probs(doc: Doc, probs: ArrayLike) -> None:
    """Store a probability for each token."""
    probs = np.asarray(probs, np.float64)
    (tokens,) = (probs < 0.99995).nonzero()
    notes = list(map(ten_thousandths, (probs[tokens] * 10000 + 0.5).astype(np.int32).tolist()))
    bounds = tokens.tolist(), (tokens + 1).tolist()
    write_layer_columns(doc, HEAD_PROBS_KEY, *bounds, [""] * len(notes), notes)


def read_head_probs(doc: Doc) -> Floats | None:
    """Each token's probability, or None if the Doc has none."""
    if not has_layer(doc, HEAD_PROBS_KEY):
        return None
    layer = read_layer(doc, HEAD_PROBS_KEY)
    firsts, lengths = doc.to_array([IDX, LENGTH]).astype(np.int64).T
    rows = np.searchsorted(layer.ends, firsts, side="right")
    overlaps = np.array([*layer.starts, np.inf])[rows] < firsts + lengths
    return np.where(overlaps, np.array([*map(float, layer.notes), 1], np.float32)[rows], 1)


def _head_prob(token: Token) -> float | None:
    if not has_layer(token.doc, HEAD_PROBS_KEY) or not token.has_head():
        return None
    starts, ends, _, notes = read_layer(token.doc, HEAD_PROBS_KEY).columns()
    row = bisect_right(ends, token.idx)
    return float(notes[row]) if row < len(notes) and starts[row] < token.idx + len(token) else 1.0


Token.set_extension("head_prob", getter=_head_prob, force=True)
