"""What `token.head` cannot say of a forest: several heads for a word, and a partial tree's extent.

In the stored layer, an arc is a span from one of its words
to the other. A sentence with unknown heads has a span too, because spaCy works out
sentences from the heads whenever it loads a Doc.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from spacy.tokens import Doc

from .storage import drop_layer, has_layer, read_layer, write_layer

FOREST_KEY = "graphdep_forest"
# In the user data of a gold Doc from an extra file: that file's number, from 1.
EXTRA_KEY = "graphdep_extra"
STREAMED = -1  # its value on a Doc from a stream
_HEAD_FIRST, _HEAD_LAST, _ROOT, _SENTENCE = "head first", "head last", "root", "sentence"


class Arc(NamedTuple):
    """The root is its own head. An empty label allows any."""

    dep: int
    head: int
    label: str


def write_forest(doc: Doc, arcs: Iterable[Arc], sentences: Iterable[tuple[int, int]] = ()) -> None:
    """Store the arcs of the words that have a choice, and the bounds of all sentences."""
    spans = [(start, end, "", _SENTENCE) for start, end in sentences]
    for dep, head, label in arcs:
        side = _ROOT if head == dep else _HEAD_FIRST if head < dep else _HEAD_LAST
        spans.append((min(dep, head), max(dep, head) + 1, label, side))
    if spans:
        write_layer(doc, FOREST_KEY, spans)


def read_arcs(doc: Doc) -> list[Arc]:
    arcs = []
    for start, end, label, kind in read_layer(doc, FOREST_KEY).entries(doc):
        if kind == _SENTENCE:
            continue
        # Retokenising can merge an arc's two words, which makes no root of them.
        if (end - start == 1) == (kind == _ROOT):
            dep, head = (end - 1, start) if kind == _HEAD_FIRST else (start, end - 1)
            arcs.append(Arc(dep, head, label))
    return arcs


def correct_sentence_starts(doc: Doc, marks: NDArray[np.int64]) -> None:
    """In the Doc's column of SENT_START, mark the stored sentences. Others stay as they are."""
    if not has_layer(doc, FOREST_KEY):
        return
    for start, end, _, kind in read_layer(doc, FOREST_KEY).entries(doc):
        if kind == _SENTENCE:
            marks[start:end] = -1
            marks[start] = marks[end : end + 1] = 1


def copy_forest(doc: Doc, part: Doc, start: int) -> None:
    """Give its arcs to a Doc that was made of `doc`'s tokens from `start` on."""
    moved = (Arc(dep - start, head - start, label) for dep, head, label in read_arcs(doc))
    write_forest(part, (arc for arc in moved if 0 <= min(arc[:2]) <= max(arc[:2]) < len(part)))


def drop_forest(doc: Doc) -> None:
    drop_layer(doc, FOREST_KEY)


def is_streamed(doc: Doc) -> bool:
    return doc.user_data.get(EXTRA_KEY) == STREAMED
