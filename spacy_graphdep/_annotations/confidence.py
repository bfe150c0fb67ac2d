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
from .._models.words import Words
from .storage import four_decimals, has_layer, key_writer, read_layer, write_layer

HEAD_PROBS_KEY = "graphdep_head_probs"
_SURE = 0.99995


def write_head_probs(doc: Doc, probs: ArrayLike) -> None:
    """Store a probability for each token."""
    probs = np.asarray(probs, np.float64)
    tokens = np.flatnonzero(probs < _SURE)
    notes = map(four_decimals, probs[tokens].tolist())
    write_layer(doc, HEAD_PROBS_KEY, [(i, i + 1, "", n) for i, n in zip(tokens.tolist(), notes)])


def head_prob_keys(words: Words, probs: Floats) -> list[str]:
    """The same as `layer_keys`, from a probability for each token of a batch."""
    return key_writer(words, HEAD_PROBS_KEY).of_scores_below(probs, _SURE)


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
