"""Predicates, senses and roles from sparse templates alone (che2008 §3, che2009 §3 and §4)."""

from collections.abc import Callable

import numpy as np
from spacy.util import registry
from thinc.api import Model

from ..._arrays import Hashes, Ints
from ..._features.role_pairs import RolePairs, role_templates
from ..._features.tree_atoms import TreeTemplates
from ..._features.weights import ClassWeights, Learning
from ..frame_scoring import ParsedWords, PredicateScoring, RoleScoring
from ..scoring import Scores
from ..storage import StoredModel
from ..words import Words

BAG_REACH = 12  # a bag holds the words this near to the predicate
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


@registry.architectures("graphdep.SparsePredicates.v1")
def build_sparse_predicates(
    templates: list[str],
    sense_templates: list[str],
    bag_templates: list[str],
    rate: float = 0.1,
    floor: float = 0.01,
) -> Model[ParsedWords, PredicateScoring]:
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
            "sense_weights": ClassWeights(learning=Learning(rate, floor=floor)),
        },
    )


def init_predicates(model: Model, X: Words, Y: int) -> None:
    model.attrs["predicate_weights"].reset(1)
    model.attrs["sense_weights"].reset(max(Y, 1))


def forward_predicates(
    model: Model, parsed: ParsedWords, is_train: bool
) -> tuple[PredicateScoring, Callable]:
    return SparsePredicateScoring(model.attrs, parsed, is_train), lambda _: None


class SparsePredicateScoring:
    def __init__(self, attrs: dict, parsed: ParsedWords, is_train: bool) -> None:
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


@registry.architectures("graphdep.SparseRoles.v1")
def build_sparse_roles(
    templates: list[str], rate: float = 0.1, floor: float = 0.01, second_best: bool = False
) -> Model[ParsedWords, RoleScoring]:
    """Maximum entropy, with one classifier for nominal predicates and one for the rest.

    `second_best` adds zhao2009's templates on the parser's second-best tree.
    """
    return StoredModel(
        "graphdep_sparse_roles",
        forward_roles,
        init=init_roles,
        attrs={
            "templates": role_templates(templates + SECOND_BEST * second_best),
            "weights": ClassWeights(learning=Learning(rate, floor=floor)),
        },
    )


def init_roles(model: Model, X: Words, Y: int) -> None:
    model.attrs["weights"].reset(Y)


def forward_roles(
    model: Model, parsed: ParsedWords, is_train: bool
) -> tuple[RoleScoring, Callable]:
    return SparseRoleScoring(model.attrs, is_train), lambda _: None


class SparseRoleScoring:
    def __init__(self, attrs: dict, is_train: bool) -> None:
        self.templates, self.weights, self.is_train = attrs["templates"], attrs["weights"], is_train

    def roles(self, pairs: RolePairs) -> Scores:
        keys = pairs.keys(self.templates)
        # One table holds both classifiers, under different keys.
        keys[pairs.parsed.tree.nominal[pairs.origins]] *= np.uint64(0x9E3779B97F4A7C15)
        scores = self.weights.scores(keys, training=self.is_train)
        return scores, lambda d_scores: self.weights.update(keys, d_scores)
