"""Roles from sparse templates alone (che2008 §3, che2009 §4)."""

from collections.abc import Callable
from functools import partial

import numpy as np
from spacy.util import registry
from thinc.api import Model

from ..._arrays import Hashes
from ..._features.tree_atoms import TreeTemplates
from ..._features.weights import ClassWeights, Learning
from ..._models.scoring import Scores
from ..._models.words import Words
from ..syntax import Syntax
from . import sparse_spans
from .edges import SpanEdges, span_scorer_templates
from .model import RoleModel
from .pairs import RolePairs, role_templates
from .scoring import RoleScoring

# zhao2009 table 4, for English.
SECOND_BEST = [
    "second_up_lemma_path",
    "second_up_pos_path",
    "second_family",
    "second_label_path",
    "second_up_label_path",
    "arg.lemma arg.second_label arg.second_head_lemma",
    "second_family pred.pos",
]


@registry.architectures("graphdep.SparseRoles.v1")
def build_sparse_roles(
    templates: list[str],
    rate: float = 0.1,
    floor: float = 0.01,
    second_best: bool = False,
    span_templates: list[str] = sparse_spans.TEMPLATES,
) -> Model[Syntax, RoleScoring]:
    """Maximum entropy, with one classifier for nominal predicates and one for the rest.

    `second_best` adds zhao2009's templates on the parser's second-best tree.
    `span_templates` score the edges of spans.
    """
    learning = Learning(rate, floor=floor)
    return RoleModel(
        "graphdep_sparse_roles",
        forward_roles,
        init=init_roles,
        attrs={
            "templates": role_templates(templates + SECOND_BEST * second_best),
            "resize_output": add_classes,
            "weights": ClassWeights(learning=learning),
            "make_span_scorer": partial(
                sparse_spans.SparseSpans, span_scorer_templates(span_templates), learning
            ),
        },
    )


def init_roles(model: Model, X: Words, Y: int) -> None:
    model.attrs["weights"].reset(Y)


def add_classes(model: Model, Y: int) -> None:
    model.attrs["weights"].grow(Y)


def forward_roles(model: Model, parsed: Syntax, is_train: bool) -> tuple[RoleScoring, Callable]:
    return SparseRoleScoring(model.attrs, is_train), lambda _: None


def role_keys(pairs: RolePairs, templates: TreeTemplates) -> Hashes:
    """(pairs, templates). One table holds both classifiers, so nominal predicates' keys differ."""
    keys = pairs.keys(templates)
    keys[pairs.parsed.tree.nominal[pairs.origins]] *= np.uint64(0x9E3779B97F4A7C15)
    return keys


class SparseRoleScoring:
    def __init__(self, attrs: dict, is_train: bool) -> None:
        self.templates, self.weights, self.is_train = attrs["templates"], attrs["weights"], is_train

    def roles(self, pairs: RolePairs) -> Scores:
        keys = role_keys(pairs, self.templates)
        scores = self.weights.scores(keys, training=self.is_train)
        return scores, lambda d_scores: self.weights.update(keys, d_scores)

    def spans(self, scorer: Model, edges: SpanEdges) -> Scores:
        return scorer(edges, self.is_train)
