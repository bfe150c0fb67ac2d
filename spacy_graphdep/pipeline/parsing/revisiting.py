"""Search a Doc again, without trusting or changing what it holds."""

import weakref
from collections.abc import Callable

import numpy as np
from spacy.attrs import DEP, HEAD, LEMMA, MORPH, ORTH, POS, SENT_START, SPACY, TAG
from spacy.language import Language
from spacy.tokens import Doc, Span
from thinc.api import Model

from ...arrays import Hashes
from .alternatives import Alternatives

_COPIED = [LEMMA, MORPH, POS, TAG, HEAD, DEP]


def sentence_marks(span: Span) -> Hashes:
    """The Doc's sentence starts, with the span made one sentence."""
    marks = span.doc.to_array(SENT_START).view(np.int64).copy()
    marks[span.start : span.end] = -1
    marks[span.start] = marks[span.end % len(marks)] = 1
    return marks.view(np.uint64)


def encode_afresh(
    nlp: Language, model: Model, docs: list[Doc], marks: list[Hashes] | None
) -> list[Doc]:
    """Copies of the Docs, run through whichever encoders the model listens to."""
    copies = []
    for index, doc in enumerate(docs):
        spaces = doc.to_array(SPACY).astype(bool).tolist()
        copy = Doc(doc.vocab, words=[token.text for token in doc], spaces=spaces)
        if len(doc):
            copy.from_array(_COPIED, doc.to_array(_COPIED))
            copy.from_array([SENT_START], marks[index] if marks else doc.to_array(SENT_START))
        copies.append(copy)
    upstreams = {getattr(node, "upstream_name", None) for node in model.walk()}
    for name, pipe in nlp.components:
        if getattr(pipe, "model", None) is model:
            break
        if hasattr(pipe, "find_listeners") and upstreams & {"*", name}:
            copies = list(pipe.pipe(copies))
    return copies


class LastSearch:
    """Remembers one Doc's search, so that asking for each of its sentences costs one parse."""

    def __init__(self) -> None:
        self._entry: tuple[weakref.ref, tuple, Alternatives] | None = None

    def __reduce__(self) -> tuple:
        return LastSearch, ()

    def get(self, doc: Doc, key: tuple, search: Callable[[], Alternatives]) -> Alternatives:
        key = (*key, doc.to_array([ORTH, *_COPIED]).tobytes())
        entry = self._entry
        if entry is None or entry[0]() is not doc or entry[1] != key:
            entry = self._entry = (weakref.ref(doc), key, search())
        return entry[2]
