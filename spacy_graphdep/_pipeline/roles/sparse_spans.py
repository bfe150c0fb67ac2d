"""Scores for the edges of spans, from sparse templates alone."""

from collections.abc import Callable

from thinc.api import Model

from ..._arrays import Floats
from ..._features.tree_atoms import TreeTemplates
from ..._features.weights import ClassWeights, Learning
from .edges import SpanEdges
from .model import SPAN_SCORER

TEMPLATES = [
    "side shift pieces",
    "side shift limit gap",
    "side shift role",
    "side limit gap role",
    "side shift unpaired",
    "side level inner.label outer.label",
    "side level outer.label top.pos arg.label",
    "side level outer.label role limit",
    "side level outer.label arg.label pred.label",
    "side level outer.marker role",
    "side shift moved.label pieces",
    "side shift moved.label moved.marker",
    "side shift moved.label arg.label pred.label",
    "side shift moved.label arg.pos role",
    "side edge.tag beyond.tag",
    "side edge.tag beyond.tag level",
    "side edge.tag role",
    "side edge.word",
    "side edge.word arg.tag",
    "side beyond.word",
    "side beyond.word arg.lemma",
    "side beyond.word pred.lemma",
    "side beyond.word edge.tag unpaired",
]


def SparseSpans(templates: TreeTemplates, learning: Learning, _: Model) -> Model[SpanEdges, Floats]:
    """From the candidates to a score for each. Its first scores are all 0."""
    attrs = {"templates": templates, "weights": ClassWeights(1, learning)}
    return Model(SPAN_SCORER, forward, attrs=attrs)


def forward(model: Model, edges: SpanEdges, is_train: bool) -> tuple[Floats, Callable]:
    keys, weights = edges.keys(model.attrs["templates"]), model.attrs["weights"]
    scores = weights.scores(keys, training=is_train)
    return scores[:, 0], lambda d_scores: weights.update(keys, d_scores[:, None])
