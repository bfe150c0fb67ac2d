"""The parser's dense scorer: small layers over an encoder, for each stage of `Scoring`."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from spacy.tokens import Doc
from spacy.util import registry
from thinc.api import Model

from ...._arrays import Floats, Ints
from ...._decoders.parts import BaseChart
from ...._errors import GraphdepError
from ...._models import affine
from ...._models.dense.word_vectors import encode, in_blocks, initialize_encoder
from ...._models.numerics.kernels import add_to_rows, pair_features
from ...._models.numerics.word_rows import WordRows
from ...._models.params import dropout_mask, grad, grow, normal, param, set_param
from ...._models.scoring import ScorerSetup, Scores, Scoring, ignore
from ...._models.storage import StoredModel
from ...._models.words import BATCH_WORDS, Words
from ...._packing import block_index, columns_of
from ..inventory import Inventory
from . import biaffine, multilinear
from .part_tables import add_first_pass

BOUNDARY_WIDTH = 32


@registry.architectures("graphdep.DenseScorer.v1")
def build_dense_scorer(
    tok2vec: Model[list[Doc], list[Floats]],
    arc_width: int = 128,
    label_width: int = 64,
    rank: int = 32,
) -> Model[Words, Scoring]:
    """`rank` is the width of the vectors that score tag-aware and higher-order parts."""
    if min(arc_width, label_width, rank) < 1 or arc_width % 8 or rank % 8:
        raise GraphdepError("arc_width and rank must be multiples of 8, and label_width positive.")
    refs: dict[str, Model] = {
        "tok2vec": tok2vec,
        "hidden": affine.Affine(),
        "boundaries": affine.Affine(),
        "tags": affine.Affine(gain=0.1),
        "heads": biaffine.Biaffine(),
        "labels": affine.Affine(gain=0.1),
        **{kind: multilinear.Multilinear(kind) for kind in multilinear.LAYOUTS},
    }
    return StoredModel(
        "graphdep_dense_scorer",
        forward,
        init=init,
        layers=list(refs.values()),
        refs=dict(refs),
        params={"label_tags": None, "child_labels": None},
        attrs={
            "widths": [arc_width, label_width, rank],
            "dropout_rate": 0.0,
            "resize_output": add_classes,
        },
    )


def init(model: Model, X: Words, Y: ScorerSetup) -> None:
    width = initialize_encoder(model.get_ref("tok2vec"), X)
    arc_width, label_width, rank = model.attrs["widths"]
    tags, labels = len(Y.tags), len(Y.labels)
    affine.resize(model.get_ref("hidden"), width, 2 * (arc_width + label_width + BOUNDARY_WIDTH))
    affine.resize(model.get_ref("boundaries"), 3 * BOUNDARY_WIDTH, 1)
    affine.resize(model.get_ref("tags"), width, tags)
    biaffine.resize(model.get_ref("heads"), arc_width)
    affine.resize(model.get_ref("labels"), 3 * label_width + 1, labels)
    for kind in multilinear.LAYOUTS:
        if kind in Y.kinds:
            multilinear.resize(model.get_ref(kind), width, rank, tags, labels)
    set_param(model, "label_tags", normal(0.1, tags, 2 * label_width))
    set_param(model, "child_labels", np.zeros((labels, labels), np.float32))


def add_classes(model: Model, Y: Inventory) -> None:
    tags, labels = len(Y.tags), len(Y.labels)
    affine.add_outputs(model.get_ref("tags"), tags)
    affine.add_outputs(model.get_ref("labels"), labels)
    for kind in multilinear.LAYOUTS:
        multilinear.add_classes(model.get_ref(kind), tags, labels)
    grow(model, "label_tags", tags)
    grow(model, "child_labels", labels)
    grow(model, "child_labels", labels, axis=1)


def forward(model: Model, words: Words, is_train: bool) -> tuple[Scoring, Callable]:
    vectors, backprop_encoder = encode(model.get_ref("tok2vec"), words, is_train)
    scoring = DenseScoring(model, vectors, is_train)
    if not is_train:
        return scoring, ignore
    sums, backprop_hidden = model.get_ref("hidden")(scoring.X, True)
    hidden, backprop_rectifier = affine.rectify(sums)
    rate = model.attrs["dropout_rate"]
    mask = dropout_mask(rate / 2, *hidden.shape) if rate else None
    scoring.hidden = hidden if mask is None else hidden * mask
    scoring.dX, scoring.d_hidden = np.zeros_like(scoring.X), np.zeros_like(hidden)

    def backprop(_: None) -> None:
        d_hidden = scoring.d_hidden if mask is None else scoring.d_hidden * mask
        backprop_encoder(scoring.dX + backprop_hidden(backprop_rectifier(d_hidden)))

    return scoring, backprop


class DenseScoring:
    """Each stage's callback adds to `dX` and `d_hidden`, which reach the encoder at the end."""

    dX: Floats
    d_hidden: Floats

    def __init__(self, model: Model, vectors: WordRows, is_train: bool) -> None:
        self.model, self._vectors, self.is_train = model, vectors, is_train
        arc_width, label_width, _ = model.attrs["widths"]
        self._arc_columns = slice(0, 2 * arc_width)
        self._label_columns = slice(2 * arc_width, 2 * (arc_width + label_width))
        self._boundary_columns = slice(2 * (arc_width + label_width), None)

    def _run(self, layer: str, inputs: object) -> tuple[Floats, Callable]:
        return self.model.get_ref(layer)(inputs, self.is_train)

    @cached_property
    def X(self) -> Floats:
        return self._vectors.some(slice(None))

    @cached_property
    def hidden(self) -> Floats:
        return self._hidden_of(self.X)

    def _hidden_of(self, X: Floats) -> Floats:
        return affine.rectify(self._run("hidden", X)[0])[0]

    def boundaries(self) -> Scores:
        count, columns = len(self._vectors), self._boundary_columns
        if not self.is_train and count > BATCH_WORDS:
            # A long Doc is asked for nothing else, and then searched in sections.
            return in_blocks(self._boundaries_in, count), ignore
        words = np.arange(-1, count, dtype=np.int32)
        words[0] = count - 1
        ends = np.ascontiguousarray(self.hidden[:, columns])
        features = pair_features(ends, columns_of(words[1:], words[:-1]), True)
        scores, backprop_output = self._run("boundaries", features)

        def backprop(d_scores: Floats) -> None:
            d_after, d_before = _unpair(backprop_output(d_scores[:, None]), features)
            self.d_hidden[:, columns] += np.hstack([d_after, np.roll(d_before, -1, axis=0)])

        return scores[:, 0], backprop

    def _boundaries_in(self, block: slice) -> Floats:
        count = len(self._vectors)
        words = np.arange(block.start - 1, min(block.stop, count), dtype=np.int32) % count
        ends = self._hidden_of(self._vectors.some(words))[:, self._boundary_columns]
        rows = np.arange(len(words))
        features = pair_features(np.ascontiguousarray(ends), columns_of(rows[1:], rows[:-1]), True)
        return self._run("boundaries", features)[0][:, 0]

    def tags(self, starts: Ints) -> Scores:
        self._starts = starts
        self._tag_scores, self._backprop_tags = self._run("tags", self.X)
        return self._tag_scores, self._learn_tags

    def _learn_tags(self, d_scores: Floats) -> None:
        self.dX += self._backprop_tags(d_scores)

    def heads(self, best_tags: Ints) -> Scores:
        as_dependent, as_head = affine.halves(self.hidden[:, self._arc_columns])
        batch = (as_dependent, as_head, self._starts)
        self._head_scores, self._backprop_heads = self._run("heads", batch)
        return self._head_scores, self._learn_heads

    def _learn_heads(self, d_scores: Floats) -> None:
        self.d_hidden[:, self._arc_columns] += np.hstack(self._backprop_heads(d_scores))

    def parts(self, chart: BaseChart) -> Scores:
        lattice, slices = chart.lattice, chart.slices
        scores = np.zeros(chart.size, np.float32)
        callbacks = []
        for kind in self._second_pass(list(chart.parts)):
            scores[slices[kind]], callback = self._run(kind, (self.X, lattice, chart.parts[kind]))
            callbacks.append((slices[kind], callback))
        nodes = (lattice.node_words, lattice.node_tags)
        cells = block_index(self._starts, lattice.arc_deps, lattice.arc_heads)
        arc_parts, first = chart.parts["arc"], slices["arc"].start
        add_first_pass(scores, self._tag_scores, *nodes, self._head_scores, cells, arc_parts, first)

        def backprop(d_scores: Floats) -> None:
            for part, callback in callbacks:
                if (dX := callback(d_scores[part])) is not None:
                    self.dX += dX
            d_tags = np.zeros_like(self._tag_scores)
            d_tags[nodes] = d_scores[slices["tag"]]
            self._learn_tags(d_tags)
            d_heads = np.bincount(
                cells[arc_parts[:, 2]], d_scores[slices["arc"]], len(self._head_scores)
            )
            self._learn_heads(d_heads.astype(np.float32))

        return scores, backprop

    def _second_pass(self, kinds: Sequence[str]) -> list[str]:
        # Parts of a higher order than the model was trained at score nothing.
        return [k for k in kinds if k != "tag" and self.model.get_ref(k).has_param("tags")]

    def labels(self, heads: Ints, deps: Ints, tags: Ints, bigrams: bool = True) -> Scores:
        vectors = param(self.model, "label_tags").take(tags, axis=0)
        vectors += self.hidden[:, self._label_columns]
        features = pair_features(vectors, columns_of(deps, heads), bigrams, spare=1)
        features[:, -1] = heads < deps
        scores, backprop_output = self._run("labels", features)

        def backprop(d_scores: Floats) -> None:
            d_pairs = _unpair(backprop_output(d_scores)[:, :-1], features[:, :-1], bigrams)
            d_halves = np.zeros((2, len(vectors), vectors.shape[1] // 2), np.float32)
            for d_half, words, d_side in zip(d_halves, (deps, heads), d_pairs):
                add_to_rows(d_half, words[:, None], d_side)
            d_vectors = np.hstack(list(d_halves))
            self.d_hidden[:, self._label_columns] += d_vectors
            add_to_rows(grad(self.model, "label_tags"), tags[:, None], d_vectors)

        return scores, backprop

    def relabels(self, heads: Ints, labels: Ints, tags: Ints) -> Scores:
        W = param(self.model, "child_labels")
        children = np.flatnonzero((heads != np.arange(len(heads))) & (heads >= 0) & (labels >= 0))
        present = np.zeros((len(heads), len(W)), np.float32)
        present[heads[children], labels[children]] = 1

        def backprop(d_scores: Floats) -> None:
            grad(self.model, "child_labels")[...] += present.T @ d_scores

        return present @ W, backprop


def _unpair(d_features: Floats, features: Floats, joined: bool = True) -> tuple[Floats, Floats]:
    """The gradient of the two vectors that made `pair_features`."""
    (d_left, d_right, d_joined), (left, right, _) = np.hsplit(d_features, 3), np.hsplit(features, 3)
    return d_left + d_joined * right * joined, d_right + d_joined * left * joined
