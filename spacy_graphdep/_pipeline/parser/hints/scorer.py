"""Sparse templates over hints. Their scores add to those of the parser's model, dense or sparse."""

from collections.abc import Callable
from typing import Any

import numpy as np
from spacy.util import registry
from thinc.api import Model

from ...._arrays import Hashes, Ints
from ...._decoders.parts import BaseChart
from ...._features.between import ARC_EXTRAS
from ...._features.hashing import Features
from ...._features.lexicon import Lexicon
from ...._features.templates import Templates
from ...._features.weights import ClassWeights, HashedWeights, Learning
from ...._models.encoding.static_vectors import fit_tree, type_vectors
from ...._models.scoring import ScorerSetup, Scores, Scoring, ignore
from ...._models.sparse.words import Sentences, coarse_tags, word_keys
from ...._models.storage import StoredModel
from ...._models.words import Words
from ...._packing import block_cells
from ..inventory import Inventory
from ..sparse.parts import NodeTable, score_parts
from . import templates as default
from .atoms import (
    ARC_HINTS,
    ATTRIBUTES,
    GRANDCHILD_HINTS,
    SIBLING_HINTS,
    HintAtoms,
    hints_named,
)
from .guide import Guide

_ARC = ("head", "dep"), (*ARC_EXTRAS, *ARC_HINTS)
# The slots and extras of each group of templates.
_GROUPS = {
    "first_tag": (("node",), ()),
    "first_arc": _ARC,
    "arc": _ARC,
    "sibling": (("head", "sibling", "dep"), ("dir", *SIBLING_HINTS)),
    "grandchild": (("grand", "head", "dep"), ("dir", "gdir", *GRANDCHILD_HINTS)),
    "label": _ARC,
}


@registry.architectures("graphdep.HintScorer.v1")
def build_hint_scorer(
    bits: int = 22,
    learn_rate: float = 0.04,
    first_pass_weight: float = 1.0,
    first_tag_templates: list[str] = default.FIRST_TAG,
    first_arc_templates: list[str] = default.FIRST_ARC,
    arc_templates: list[str] = default.ARC,
    sibling_templates: list[str] = default.SIBLING,
    grandchild_templates: list[str] = default.GRANDCHILD,
    label_templates: list[str] = default.LABEL,
) -> Model[Words, Scoring]:
    """docs/more-data.md describes the settings. `Parser.initialize` hands over the hints."""
    arguments = locals()
    templates = {
        group: Templates(
            arguments[f"{group}_templates"],
            slots,
            ATTRIBUTES,
            extras,
            sets=[extra for extra in extras if extra == "between.pos"],
            name=group,
        )
        for group, (slots, extras) in _GROUPS.items()
    }
    learning = Learning(rate=learn_rate, floor=learn_rate / 5)
    class_learning = Learning(rate=2.5 * learn_rate, floor=learn_rate / 2)
    attrs = {
        "stages": _Stages(templates, first_pass_weight),
        "jackknifed": True,  # so a resumed run initialises it again, for what is not saved
        "guide": Guide(),
        "lexicon": Lexicon(),
        "clusters": {},
        "vector_tree": None,
        "coarse_tags": [],
        "resize_output": add_classes,
        "tags": ClassWeights(0, class_learning),
        "parts": HashedWeights(bits, learning),
        "labels": ClassWeights(0, class_learning),
    }
    return StoredModel("graphdep_hint_scorer", forward, init=init, attrs=attrs)


class _Stages:
    """What comes from the config, and so is not saved."""

    def __init__(self, templates: dict[str, Templates], first_pass_weight: float) -> None:
        self.templates, self.first_pass_weight = templates, first_pass_weight
        self.hints = hints_named(" ".join(" ".join(group.lines) for group in templates.values()))


def init(model: Model, X: Words, Y: ScorerSetup) -> None:
    attrs = model.attrs
    attrs["coarse_tags"] = coarse_tags(Y.tags)
    attrs["tags"].reset(len(Y.tags))
    attrs["parts"].reset()
    attrs["labels"].reset(len(Y.labels))
    if "vectors" in attrs["stages"].hints and X.docs[0].vocab.vectors_length:
        attrs["vector_tree"] = fit_tree(type_vectors(Y.gold().words))


def add_classes(model: Model, Y: Inventory) -> None:
    attrs = model.attrs
    attrs["coarse_tags"] = coarse_tags(Y.tags, attrs["coarse_tags"])
    attrs["tags"].grow(len(Y.tags))
    attrs["labels"].grow(len(Y.labels))


def forward(model: Model, words: Words, is_train: bool) -> tuple[Scoring, Callable]:
    return HintScoring(model.attrs, words, is_train), ignore


class HintScoring:
    """Every stage learns from the parser's losses, and so learns what the other scorer misses."""

    def __init__(self, attrs: dict[str, Any], words: Words, is_train: bool) -> None:
        self.attrs, self.words, self.is_train = attrs, words, is_train
        self.templates: dict[str, Templates] = attrs["stages"].templates

    def boundaries(self) -> Scores:
        return np.zeros(len(self.words), np.float32), ignore

    def tags(self, starts: Ints) -> Scores:
        self._atoms = HintAtoms(self.attrs, self.words, starts, self.is_train)
        coarse = np.array(self.attrs["coarse_tags"], np.int32).reshape(-1, 2)
        self._sentences = Sentences(self._atoms.table, starts, coarse)
        keys = word_keys(self.templates["first_tag"], self._sentences)
        self._tag_scores, backprop = self._classify("tags", keys)
        return self._tag_scores, backprop

    def heads(self, best_tags: Ints) -> Scores:
        self._sentences = self._sentences.tagged(best_tags)
        deps, heads = block_cells(self._sentences.starts)
        features = self._arc_features("first_arc", self._sentences, heads, deps)
        weights: HashedWeights = self.attrs["parts"]
        self._head_scores = weights.scores(features, training=self.is_train)
        return self._head_scores, lambda gradient: weights.update(features, gradient)

    def parts(self, chart: BaseChart) -> Scores:
        nodes = NodeTable(chart.lattice, self._sentences)
        kinds = []
        for kind, parts in chart.parts.items():
            if templates := self.templates.get(kind):
                slots = parts[:, : len(templates.slots)]
                extras = self._extras(kind, self._sentences, *nodes.words(slots).T)
                kinds.append((kind, nodes.features(templates, slots, extras)))
        first_pass = self._tag_scores, self._head_scores, self.attrs["stages"].first_pass_weight
        return score_parts(chart, *first_pass, self.attrs["parts"], kinds, self.is_train)

    def labels(self, heads: Ints, deps: Ints, tags: Ints, bigrams: bool = True) -> Scores:
        features = self._arc_features("label", self._sentences.tagged(tags), heads, deps)
        return self._classify("labels", features.keys())

    def relabels(self, heads: Ints, labels: Ints, tags: Ints) -> Scores:
        return np.zeros((len(heads), self.attrs["labels"].n_classes), np.float32), ignore

    def _arc_features(self, group: str, sentences: Sentences, heads: Ints, deps: Ints) -> Features:
        heads = np.where(heads == deps, -1, heads)
        return self.templates[group].features(
            sentences.table,
            np.column_stack([heads, deps]),
            self._extras(group, sentences, heads, deps),
            starts=sentences.starts,
        )

    def _extras(self, group: str, sentences: Sentences, *words: Ints) -> Hashes:
        """`words` has an array for each of the group's slots."""
        if group == "sibling":
            head, _, dep = words
            return np.column_stack([head < dep, self._atoms.siblings(*words)])
        if group == "grandchild":
            grand, head, dep = words
            return np.column_stack([head < dep, grand < head, self._atoms.grandchildren(*words)])
        head, dep = words
        hints = self._atoms.arcs(head, dep, self.templates[group].used_extras)
        return np.hstack([sentences.arc_extras(head, dep), hints])

    def _classify(self, name: str, keys: Hashes) -> Scores:
        weights: ClassWeights = self.attrs[name]
        scores = weights.scores(keys, training=self.is_train)
        return scores, lambda gradient: weights.update(keys, gradient)
