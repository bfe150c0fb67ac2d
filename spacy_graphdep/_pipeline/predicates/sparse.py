"""Predicates and senses from sparse templates alone (che2008 §3, che2009 §3)."""

from collections.abc import Callable

import numpy as np
from spacy.util import registry
from thinc.api import Model

from ..._arrays import Hashes, Ints
from ..._features.tree_atoms import TreeTemplates
from ..._features.weights import ClassWeights, Learning
from ..._models.scoring import Scores
from ..._models.storage import StoredModel
from ..._models.words import Words
from ..syntax import Syntax
from .scoring import PredicateScoring

BAG_REACH = 12  # a bag holds the words this near to the predicate


@registry.architectures("graphdep.SparsePredicates.v1")
def build_sparse_predicates(
    templates: list[str],
    sense_templates: list[str],
    bag_templates: list[str],
    rate: float = 0.1,
    floor: float = 0.01,
) -> Model[Syntax, PredicateScoring]:
    """`templates` find predicates. The others choose senses; a bag's fire for each near word."""
    return StoredModel(
        "graphdep_sparse_predicates",
        forward_predicates,
        init=init_predicates,
        attrs={
            "templates": TreeTemplates(templates, ("pred",), (), "predicate"),
            "sense_templates": TreeTemplates(sense_templates, ("pred",), (), "sense"),
            "bag_templates": TreeTemplates(
                bag_templates, ("pred", "other"), ("side", "offset"), "bag"
            ),
            "predicate_weights": ClassWeights(learning=Learning(rate, floor=floor)),
            "resize_output": add_classes,
            "sense_weights": ClassWeights(learning=Learning(rate, floor=floor)),
        },
    )


def init_predicates(model: Model, X: Words, Y: int) -> None:
    model.attrs["predicate_weights"].reset(1)
    model.attrs["sense_weights"].reset(max(Y, 1))


def add_classes(model: Model, Y: int) -> None:
    model.attrs["sense_weights"].grow(Y)


def forward_predicates(
    model: Model, parsed: Syntax, is_train: bool
) -> tuple[PredicateScoring, Callable]:
    return SparsePredicateScoring(model.attrs, parsed, is_train), lambda _: None


class SparsePredicateScoring:
    def __init__(self, attrs: dict, parsed: Syntax, is_train: bool) -> None:
        self.attrs, self.parsed, self.is_train = attrs, parsed, is_train

    def predicates(self) -> Scores:
        words = np.arange(len(self.parsed.words), dtype=np.int32)
        keys = self.attrs["templates"].keys(self.parsed, words[:, None])
        weights = self.attrs["predicate_weights"]
        scores = weights.scores(keys, training=self.is_train)
        return scores[:, 0], lambda d_scores: weights.update(keys, d_scores[:, None])

    def senses(self, predicates: Ints, candidates: Ints) -> Scores:
        # A sense belongs to few lemmas, so its weights are in effect its lemma's own classifier.
        open_choice = (candidates >= 0).sum(axis=1) > 1
        words, senses = predicates[open_choice], candidates[open_choice]
        own = self.attrs["sense_templates"].keys(self.parsed, words[:, None])
        keys = np.hstack([own, self._bags(words)])
        weights = self.attrs["sense_weights"]
        scores = np.zeros(candidates.shape, np.float32)
        scores[open_choice] = weights.scores(keys, senses, training=self.is_train)
        return scores, lambda d_scores: weights.update(keys, d_scores[open_choice], senses)

    def _bags(self, predicates: Ints) -> Hashes:
        templates, tree = self.attrs["bag_templates"], self.parsed.tree
        window = np.arange(-BAG_REACH, BAG_REACH + 1, dtype=np.int32)
        centres, offsets = np.repeat(predicates, len(window)), np.tile(window, len(predicates))
        others = (centres + offsets).clip(0, len(tree.heads) - 1)
        extras = {"side": np.sign(offsets) + 1, "offset": offsets + BAG_REACH}
        keys = templates.keys(self.parsed, np.column_stack([centres, others]), extras.get)
        keys[(others != centres + offsets) | (tree.roots[others] != tree.roots[centres])] = 0
        return keys.reshape(len(predicates), len(window) * len(templates))
