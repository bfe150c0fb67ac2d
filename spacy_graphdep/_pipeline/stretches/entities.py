"""`graphdep_entities`: named entities, in `doc.ents`."""

from collections.abc import Callable, Iterable

import numpy as np
from spacy.attrs import ENT_IOB, ENT_TYPE
from spacy.language import Language
from spacy.tokens import Doc
from thinc.api import Model

from ..._annotations.supersenses import UNKNOWN, Stretch
from ..._arrays import Flags
from ..._models.words import Words, write_columns
from ..._packing import ranges
from .labeller import Found, StretchLabeller
from .scorers import TEMPLATES, default_model

_MISSING, _INSIDE, _OUTSIDE, _BEGIN = range(4)  # spaCy's ENT_IOB


@Language.factory(
    "graphdep_entities",
    assigns=["doc.ents", "token.ent_iob", "token.ent_type"],
    default_config={
        "model": default_model(TEMPLATES, 0.3),
        "scorer": {"@scorers": "spacy.ner_scorer.v1"},
    },
    default_score_weights={"ents_f": 1.0, "ents_p": None, "ents_r": None, "ents_per_type": None},
)
class EntityLabeller(StretchLabeller):
    """Keeps the entities that are already set, and adds none that crosses a sentence."""

    def __init__(self, nlp: Language, name: str, model: Model, scorer: Callable | None) -> None:
        super().__init__(nlp, model, name, scorer)

    def _stretches(self, doc: Doc) -> list[Stretch]:
        is_missing = np.pad(doc.to_array(ENT_IOB) == _MISSING, 1)
        edges = np.diff(is_missing).nonzero()[0].tolist()
        unknown = [(start, end, UNKNOWN) for start, end in zip(edges[::2], edges[1::2])]
        return unknown + [(ent.start, ent.end, ent.label_) for ent in doc.ents]

    def _taken(self, words: Words) -> Flags:
        return words.columns([ENT_IOB])[:, 0] % 2 == 1

    def set_annotations(self, docs: Iterable[Doc], found: Found) -> None:
        words, starts, ends, labels = found
        if not words.docs:
            return
        table = words.token_columns([ENT_IOB, ENT_TYPE])
        keys = np.array([*map(words.docs[0].vocab.strings.add, self.labels)], np.uint64)
        table[table[:, 0] == _MISSING, 0] = _OUTSIDE
        inside = ranges(starts, ends - starts)
        table[inside, 0], table[inside, 1] = _INSIDE, keys[labels].repeat(ends - starts)
        table[starts, 0] = _BEGIN
        for doc, rows in zip(docs, words.by_doc(table)):
            if len(doc):
                write_columns(doc, [ENT_IOB, ENT_TYPE], rows)
