"""Shift-reduce actions scored by a linear model over templates (zhu2013 §3.3)."""

from collections.abc import Callable

from spacy.util import registry
from thinc.api import Model

from ..._arrays import Ints
from ..._decoders.transitions import Scorer
from ..._features.weights import ClassWeights, Learning
from ..._models.scoring import Scores
from ..._models.storage import StoredModel
from ..._models.words import Words
from .scoring import LEXICON_TEMPLATES, ActionScoring, PhraseBatch, StateTemplates
from .stack_atoms import StackAtoms

# zhu2013 table 1. It lists S0c S1w Q0t twice, once for S0c S1w S2c.
TEMPLATES = [
    "s0.tag s0.label",
    "s0.word s0.label",
    "s1.tag s1.label",
    "s1.word s1.label",
    "s2.tag s2.label",
    "s2.word s2.label",
    "s3.tag s3.label",
    "s3.word s3.label",
    "q0.word q0.tag",
    "q0[1].word q0[1].tag",
    "q0[2].word q0[2].tag",
    "q0[3].word q0[3].tag",
    "s0l.word s0l.label",
    "s0r.word s0r.label",
    "s0u.word s0u.label",
    "s1l.word s1l.label",
    "s1r.word s1r.label",
    "s1u.word s1u.label",
    "s0.word s1.word",
    "s0.word s1.label",
    "s0.label s1.word",
    "s0.label s1.label",
    "s0.word q0.word",
    "s0.word q0.tag",
    "s0.label q0.word",
    "s0.label q0.tag",
    "q0.word q0[1].word",
    "q0.word q0[1].tag",
    "q0.tag q0[1].word",
    "q0.tag q0[1].tag",
    "s1.word q0.word",
    "s1.word q0.tag",
    "s1.label q0.word",
    "s1.label q0.tag",
    "s0.label s1.label s2.label",
    "s0.word s1.label s2.label",
    "s0.label s1.word s2.label",
    "s0.label s1.label s2.word",
    "s0.label s1.label q0.tag",
    "s0.word s1.label q0.tag",
    "s0.label s1.word q0.tag",
    "s0.label s1.label q0.word",
]


@registry.architectures("graphdep.SparseActions.v1")
def build_sparse_actions(
    templates: list[str] = TEMPLATES,
    lexicon_templates: list[str] = LEXICON_TEMPLATES,
    rate: float = 0.1,
    floor: float = 0.03,
) -> Model[PhraseBatch, ActionScoring]:
    """The `lexicon_templates` count only if the component has a lexicon."""
    return StoredModel(
        "graphdep_sparse_actions",
        forward,
        init=init,
        attrs={
            "templates": StateTemplates(templates, lexicon_templates),
            "resize_output": add_classes,
            "weights": ClassWeights(learning=Learning(rate, floor=floor)),
        },
    )


def init(model: Model, X: Words, Y: int) -> None:
    model.attrs["weights"].reset(Y)


def add_classes(model: Model, Y: int) -> None:
    model.attrs["weights"].grow(Y)


def forward(model: Model, batch: PhraseBatch, is_train: bool) -> tuple[ActionScoring, Callable]:
    return SparseActionScoring(model.attrs, batch.atoms, is_train), lambda _: None


class SparseActionScoring:
    def __init__(self, attrs: dict, atoms: StackAtoms, is_train: bool) -> None:
        self._keys, self.weights = attrs["templates"].keys_for(atoms), attrs["weights"]
        self.is_train = is_train

    def actions(self, states: Ints) -> Scores:
        keys = self._keys(states)
        scores = self.weights.scores(keys, training=self.is_train)
        return scores, lambda d_scores: self.weights.update(keys, d_scores)

    def within(self, start: int, end: int) -> Scorer:
        return lambda states: self.actions(states)[0]
