"""Predicates and senses from one hidden layer over the encoder and any tree features."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from spacy.tokens import Doc
from spacy.util import registry
from thinc.api import Model

from ..._arrays import Floats, Ints
from ..._features.tree_atoms import TreeTemplates
from ..._models import affine
from ..._models.dense.feature_embed import FeatureEmbed
from ..._models.dense.word_vectors import encode, in_blocks, initialize_encoder
from ..._models.numerics.kernels import add_to_rows, row_products
from ..._models.params import grad, grow, param, set_param
from ..._models.scoring import Scores, ignore
from ..._models.storage import StoredModel
from ..._models.words import BATCH_WORDS, Words
from ..syntax import Syntax
from .scoring import PredicateScoring

# A rare sense moves a whole Adam step each time that it is seen, which would swamp its prior.
SENSE_SCALE = np.float32(0.25)


@registry.architectures("graphdep.DensePredicates.v1")
def build_dense_predicates(
    tok2vec: Model[list[Doc], list[Floats]],
    width: int = 96,
    rows: int = 2000,
    templates: list[str] | None = None,
) -> Model[Syntax, PredicateScoring]:
    """With `templates`, which are embedded in a table of `rows`, the Docs must be parsed."""
    layers: list[Model] = [
        tok2vec,
        affine.Affine(),
        FeatureEmbed(width, rows),
        affine.Affine(gain=0.1),
    ]
    return StoredModel(
        "graphdep_dense_predicates",
        forward,
        init=init,
        layers=layers,
        refs={"tok2vec": tok2vec},
        params={"E": None},
        attrs={
            "templates": TreeTemplates(templates or [], ("pred",), (), "predicate"),
            "resize_output": add_classes,
        },
    )


def init(model: Model, X: Words, Y: int) -> None:
    tok2vec, hidden, embed, output = model.layers
    width = embed.get_dim("nO")
    affine.resize(hidden, initialize_encoder(tok2vec, X), width)
    embed.initialize()
    affine.resize(output, width, 1)
    set_param(model, "E", np.zeros((max(Y, 1), width), np.float32))


def add_classes(model: Model, Y: int) -> None:
    grow(model, "E", Y)


def forward(model: Model, parsed: Syntax, is_train: bool) -> tuple[PredicateScoring, Callable]:
    tok2vec, hidden, embed, _ = model.layers
    X, backprop_encoder = encode(tok2vec, parsed.words, is_train)
    templates, keys = model.attrs["templates"], None
    if len(templates):
        keys = templates.keys(parsed, np.arange(len(X), dtype=np.int32)[:, None])

    def vectors_of(words: slice | Ints) -> Floats:
        sums = hidden.predict(X.some(words))
        if keys is not None:
            sums += embed.predict(keys[words])
        return affine.rectify(sums)[0]

    if not is_train and len(X) > BATCH_WORDS:
        return _LongScoring(model, vectors_of, len(X)), ignore
    if not is_train:
        return DensePredicateScoring(model, in_blocks(vectors_of, len(X)), False), ignore
    sums, backprop_hidden = hidden(X[:], True)
    if keys is not None:
        embedded, backprop_embed = embed(keys, True)
        sums += embedded
    vectors, backprop_rectifier = affine.rectify(sums)
    scoring = DensePredicateScoring(model, vectors, is_train)

    def backprop(_: None) -> None:
        d_sums = backprop_rectifier(scoring.d_vectors)
        if keys is not None:
            backprop_embed(d_sums)
        backprop_encoder(backprop_hidden(d_sums))

    return scoring, backprop


class DensePredicateScoring:
    def __init__(self, model: Model, vectors: Floats, is_train: bool) -> None:
        self.model, self.vectors, self.is_train = model, vectors, is_train
        if is_train:
            self.d_vectors = np.zeros_like(vectors)

    def predicates(self) -> Scores:
        scores, backprop_output = self.model.layers[-1](self.vectors, self.is_train)

        def backprop(d_scores: Floats) -> None:
            self.d_vectors += backprop_output(d_scores[:, None])

        return scores[:, 0], backprop

    def senses(self, predicates: Ints, candidates: Ints) -> Scores:
        table = param(self.model, "E")
        scores = row_products(self.vectors.take(predicates, axis=0), table, candidates)
        scores *= SENSE_SCALE

        def backprop(d_scores: Floats) -> None:
            rows, columns = (candidates >= 0).nonzero()
            words, senses = predicates[rows], candidates[rows, columns]
            weights = SENSE_SCALE * d_scores[rows, columns, None]
            add_to_rows(self.d_vectors, words[:, None], weights * table[senses])
            add_to_rows(grad(self.model, "E"), senses[:, None], weights * self.vectors[words])

        return scores, backprop


class _LongScoring(NamedTuple):
    """A long Doc's vectors are not kept, so those of its predicates are made twice."""

    model: Model
    vectors_of: Callable[[slice | Ints], Floats]
    words: int

    def _within(self, words: slice | Ints) -> DensePredicateScoring:
        return DensePredicateScoring(self.model, self.vectors_of(words), False)

    def predicates(self) -> Scores:
        return in_blocks(lambda some: self._within(some).predicates()[0], self.words), ignore

    def senses(self, predicates: Ints, candidates: Ints) -> Scores:
        return self._within(predicates).senses(
            np.arange(len(predicates), dtype=np.int32), candidates
        )
