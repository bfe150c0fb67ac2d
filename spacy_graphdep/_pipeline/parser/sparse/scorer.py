"""The parser's sparse scorer: linear models over feature templates, for each stage of `Scoring`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from spacy.util import registry
from thinc.api import Model

from ...._arrays import Floats, Hashes, Ints
from ...._decoders.parts import BaseChart
from ...._errors import GraphdepError
from ...._features.between import ARC_EXTRAS
from ...._features.templates import Templates
from ...._features.weights import ClassWeights, HashedWeights, Learning
from ...._models.numerics.kernels import add_to_rows
from ...._models.scoring import ScorerSetup, Scores, Scoring, ignore
from ...._models.sparse.folds import Folded, Jackknifing
from ...._models.sparse.words import (
    Sentences,
    add_morphology,
    attributes_to,
    coarse_tags,
    word_table,
)
from ...._models.storage import StoredModel
from ...._models.words import Words
from ..inventory import Inventory
from . import templates as default
from .first_pass import FirstHeads, FirstTagger
from .labels import LabelTemplates
from .parts import PartTemplates, score_parts

BOUNDARY_BITS = 20
GROUPS = """boundary first_tag first_arc tag bigram arc sibling grandchild grand_sibling label
relabel child"""
# Each group is listed, since --set changes only what a config already has.
NO_MORE_TEMPLATES: dict[str, list[str]] = {group: [] for group in GROUPS.split()}
CLASSIFIER_LEARNING = Learning(rate=0.15, floor=0.05)
FIRST_TAG_LEARNING = Learning(rate=0.17, floor=0.04)
FIRST_ARC_LEARNING = Learning(rate=0.1, damping=1.0)


@dataclass(frozen=True)
class Stages:
    """All that is not saved: the compiled templates and the first pass's folds."""

    boundaries: Templates
    tagger: FirstTagger
    heads: FirstHeads
    parts: PartTemplates
    labels: LabelTemplates
    first_pass_weight: float


@registry.architectures("graphdep.SparseScorer.v1")
def build_sparse_scorer(
    bits: int = 23,
    learn_rate: float = 0.04,
    folds: int = 4,
    first_pass_epochs: int = 3,
    first_pass_weight: float = 0.6,
    more_templates: dict[str, list[str]] = NO_MORE_TEMPLATES,
    boundary_templates: list[str] = default.BOUNDARY,
    first_tag_templates: list[str] = default.FIRST_TAG,
    first_arc_templates: list[str] = default.FIRST_ARC,
    tag_templates: list[str] = default.TAG,
    bigram_templates: list[str] = default.BIGRAM,
    arc_templates: list[str] = default.ARC,
    sibling_templates: list[str] = default.SIBLING,
    grandchild_templates: list[str] = default.GRANDCHILD,
    grand_sibling_templates: list[str] = default.GRAND_SIBLING,
    label_templates: list[str] = default.LABEL,
    relabel_templates: list[str] = default.RELABEL,
    child_templates: list[str] = default.CHILD,
) -> Model[Words, Scoring]:
    """docs/templates.md describes the settings."""
    lines = {
        "boundary": boundary_templates,
        "first_tag": first_tag_templates,
        "first_arc": first_arc_templates,
        "tag": tag_templates,
        "bigram": bigram_templates,
        "arc": arc_templates,
        "sibling": sibling_templates,
        "grandchild": grandchild_templates,
        "grand_sibling": grand_sibling_templates,
        "label": label_templates,
        "relabel": relabel_templates,
        "child": child_templates,
    }
    for group, more in more_templates.items():
        if group not in lines:
            raise GraphdepError(
                f"Unknown group '{group}' in more_templates: use one of {', '.join(lines)}."
            )
        lines[group] = [*lines[group], *more]
    parts = HashedWeights(bits, Learning(rate=learn_rate, floor=learn_rate / 5))
    first_tags = ClassWeights(0, FIRST_TAG_LEARNING)
    first_arcs = HashedWeights(max(bits - 1, 3), FIRST_ARC_LEARNING)
    jackknifing = Jackknifing(folds, first_pass_epochs)
    spelling = (("node",), attributes_to("space"))
    first_arc_compiled = Templates(
        lines["first_arc"],
        ("head", "dep"),
        attributes_to("pos"),
        ARC_EXTRAS,
        sets=["between.pos"],
        name="first_arc",
    )
    stages = Stages(
        Templates(lines["boundary"], *spelling, name="boundary"),
        FirstTagger(
            Templates(lines["first_tag"], *spelling, name="first_tag"),
            Folded(first_tags, jackknifing),
        ),
        FirstHeads(first_arc_compiled, Folded(first_arcs, jackknifing)),
        PartTemplates(lines),
        LabelTemplates(lines),
        first_pass_weight,
    )
    attrs = {
        "stages": stages,
        "jackknifed": folds > 0,
        "resize_output": add_classes,
        "reopen": reopen,
        "coarse_tags": [],
        "boundaries": HashedWeights(min(bits, BOUNDARY_BITS), CLASSIFIER_LEARNING),
        "first_tags": first_tags,
        "first_arcs": first_arcs,
        "parts": parts,
        "labels": ClassWeights(0, CLASSIFIER_LEARNING),
    }
    return StoredModel("graphdep_sparse_scorer", forward, init=init, attrs=attrs)


def init(model: Model, X: Words, Y: ScorerSetup) -> None:
    """The first pass is fitted here, once, so that the later stages learn from its mistakes."""
    attrs, gold = model.attrs, Y.gold()
    stages: Stages = attrs["stages"]
    attrs["coarse_tags"] = coarse_tags(Y.tags)
    attrs["boundaries"].reset()
    attrs["parts"].reset()
    attrs["labels"].reset(len(Y.labels))
    corpus = Sentences(word_table(gold.words), gold.starts, _coarse(model))
    stages.tagger.fit(corpus, gold.allowed_tags)
    best_tags = stages.tagger(corpus, held_out=True).argmax(axis=1).astype(np.int32)
    stages.heads.fit(corpus.tagged(best_tags), gold.allowed_heads)


def add_classes(model: Model, Y: Inventory) -> None:
    attrs = model.attrs
    attrs["coarse_tags"] = coarse_tags(Y.tags, attrs["coarse_tags"])
    attrs["first_tags"].grow(len(Y.tags))
    attrs["labels"].grow(len(Y.labels))
    reopen(model)


def reopen(model: Model) -> None:
    stages: Stages = model.attrs["stages"]
    stages.tagger.weights.reopen()
    stages.heads.weights.reopen()


def forward(model: Model, words: Words, is_train: bool) -> tuple[Scoring, Callable]:
    return SparseScoring(model, words, is_train), ignore


def _coarse(model: Model) -> Ints:
    return np.array(model.attrs["coarse_tags"], np.int32).reshape(-1, 2)


class SparseScoring:
    def __init__(self, model: Model, words: Words, is_train: bool) -> None:
        self.model, self.words, self.is_train = model, words, is_train
        self.stages: Stages = model.attrs["stages"]
        self.table = word_table(words)
        add_morphology(self.table, words)

    def boundaries(self) -> Scores:
        weights: HashedWeights = self.model.attrs["boundaries"]
        features = self.stages.boundaries.features(
            self.table[:, : len(self.stages.boundaries.attributes)],
            np.arange(len(self.table), dtype=np.int32)[:, None],
            starts=self.words.doc_starts,
        )
        scores = weights.scores(features, training=self.is_train)
        return scores, lambda gradient: weights.update(features, gradient)

    def tags(self, starts: Ints) -> Scores:
        self._sentences = Sentences(self.table, starts, _coarse(self.model))
        self._tag_scores = self.stages.tagger(self._sentences, self.is_train)
        return self._tag_scores, partial(self.stages.tagger.learn, self._sentences)

    def heads(self, best_tags: Ints) -> Scores:
        self._sentences = self._sentences.tagged(best_tags)
        self._head_scores = self.stages.heads(self._sentences, self.is_train)
        return self._head_scores, partial(self.stages.heads.learn, self._sentences)

    def parts(self, chart: BaseChart) -> Scores:
        kinds = list(self.stages.parts.features(chart, self._sentences))
        first_pass = self._tag_scores, self._head_scores, self.stages.first_pass_weight
        return score_parts(chart, *first_pass, self.model.attrs["parts"], kinds, self.is_train)

    def labels(self, heads: Ints, deps: Ints, tags: Ints, bigrams: bool = True) -> Scores:
        sentences = self._sentences.tagged(tags)
        return self._classify(self.stages.labels.arc_keys(sentences, heads, deps, bigrams))

    def relabels(self, heads: Ints, labels: Ints, tags: Ints) -> Scores:
        sentences = self._sentences.tagged(tags)
        word_keys, child_keys, parents = self.stages.labels.tree_keys(sentences, heads, labels)
        scores, learn_words = self._classify(word_keys)
        child_scores, learn_children = self._classify(child_keys)
        add_to_rows(scores, parents[:, None], child_scores)

        def backprop(gradient: Floats) -> None:
            learn_words(gradient)
            learn_children(gradient[parents])

        return scores, backprop

    def _classify(self, keys: Hashes) -> Scores:
        weights: ClassWeights = self.model.attrs["labels"]
        scores = weights.scores(keys, training=self.is_train)
        return scores, lambda gradient: weights.update(keys, gradient)
