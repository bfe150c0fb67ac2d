"""Search a Doc again, without trusting or changing what it holds."""

import weakref
from collections.abc import Callable, Hashable
from typing import Any, cast

import numpy as np
from spacy.attrs import SENT_START
from spacy.language import Language
from spacy.tokens import Doc, Span
from thinc.api import Model

from ..._arrays import Hashes


def sentence_marks(span: Span) -> Hashes:
    """The Doc's sentence starts, with the span made one sentence."""
    marks = span.doc.to_array(SENT_START).view(np.int64).copy()
    marks[span.start : span.end] = -1
    marks[span.start] = marks[span.end % len(marks)] = 1
    return marks.view(np.uint64)


def run_encoders(nlp: Language, model: Model, docs: list[Doc]) -> list[Doc]:
    """Run the Docs through whichever encoders the model listens to."""
    upstreams = {getattr(node, "upstream_name", None) for node in model.walk()}
    for name, pipe in nlp.components:
        if getattr(pipe, "model", None) is model:
            break
        if hasattr(pipe, "find_listeners") and upstreams & {"*", name}:
            docs = list(cast(Any, pipe).pipe(docs))
    return docs


class Memo:
    """Remembers work on one Doc, so that asking for each of its sentences costs one parse."""

    def __init__(self) -> None:
        self._entries: dict[str, tuple[weakref.ref, Hashable, Any]] = {}

    def __reduce__(self) -> tuple:
        return Memo, ()

    def get[T](self, name: str, doc: Doc, key: Hashable, work: Callable[[], T]) -> T:
        entry = self._entries.get(name)
        if entry is None or entry[0]() is not doc or entry[1] != key:
            entry = self._entries[name] = (weakref.ref(doc), key, work())
        return entry[2]
