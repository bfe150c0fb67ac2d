"""`graphdep_supersenses`: a broad sense for each noun and verb, in `token._.supersense`."""

from collections.abc import Callable, Iterable
from typing import Any

from spacy.language import Language
from spacy.scorer import PRFScore
from spacy.tokens import Doc
from spacy.training import Example
from spacy.util import registry
from thinc.api import Model

from ..._annotations.storage import layer_keys, store_keys
from ..._annotations.supersenses import SUPERSENSES_KEY, UNKNOWN, Stretch, read_supersenses
from .labeller import Found, StretchLabeller
from .scorers import SENSE_TEMPLATES, default_model


@registry.scorers("graphdep.SupersenseScorer.v1")
def make_supersense_scorer() -> Callable:
    return score_supersenses


def score_supersenses(examples: Iterable[Example], **_: Any) -> dict[str, Any]:
    """Labelled stretches, but for those that start on a word that nobody annotated."""
    score = PRFScore()
    for eg in examples:
        gold, to_gold = read_supersenses(eg.reference), eg.alignment.x2y
        unknown = {i for start, end, label in gold if label == UNKNOWN for i in range(start, end)}
        found = {
            (int(tokens[0]), int(tokens[-1]) + 1, label)
            for start, end, label in read_supersenses(eg.predicted)
            if len(tokens := to_gold[start:end]) and label != UNKNOWN and tokens[0] not in unknown
        }
        score.score_set(found, {stretch for stretch in gold if stretch[2] != UNKNOWN})
    values = (score.precision, score.recall, score.fscore) if score.tp + score.fn else [None] * 3
    return dict(zip(("supersense_p", "supersense_r", "supersense_f"), values))


@Language.factory(
    "graphdep_supersenses",
    assigns=["doc.spans", "token._.supersense"],
    default_config={
        "model": default_model(SENSE_TEMPLATES, 0.5),
        "scorer": {"@scorers": "graphdep.SupersenseScorer.v1"},
    },
    default_score_weights={"supersense_f": 1.0, "supersense_p": None, "supersense_r": None},
)
class SupersenseLabeller(StretchLabeller):
    """Learns whatever inventory its examples have."""

    def __init__(self, nlp: Language, name: str, model: Model, scorer: Callable | None) -> None:
        super().__init__(nlp, model, name, scorer)

    def _stretches(self, doc: Doc) -> list[Stretch]:
        return read_supersenses(doc)

    def set_annotations(self, docs: Iterable[Doc], found: Found) -> None:
        words, starts, ends, labels = found
        names = list(map(self.labels.__getitem__, labels.tolist()))
        store_keys(docs, SUPERSENSES_KEY, layer_keys(words, SUPERSENSES_KEY, starts, ends, names))
