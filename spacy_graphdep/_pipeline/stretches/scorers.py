"""Scores for each word's BIO classes: from templates, and from an encoder beside them."""

from collections.abc import Callable
from typing import Any

import numpy as np
from spacy.attrs import LEMMA, POS, TAG
from spacy.tokens import Doc
from spacy.util import registry
from thinc.api import Config, Model

from ..._arrays import Floats, Hashes
from ..._errors import GraphdepError
from ..._features.templates import Templates
from ..._features.weights import ClassWeights, Learning
from ..._models import affine
from ..._models.dense.word_vectors import BLOCK, encode, initialize_encoder
from ..._models.params import dropout_mask, param
from ..._models.scoring import ignore
from ..._models.sparse.words import COLUMN, attributes_to, word_table
from ..._models.storage import StoredModel
from ..._models.words import Words
from ..component import own_encoder

# Names and senses go mostly by the word, which a shared encoder has no room to learn by heart.
_BY_WORD = [
    "node.lemma",
    "node.lemma node.pos",
    "node.word",
    "node.lemma node[1].word",
    "node[-1].lemma node.word",
]
SENSE_TEMPLATES = [
    *_BY_WORD,
    "node.lemma node.tag",
    "node[-1].word node.lemma",
    "node.lemma node[1].lemma node[2].lemma",
    "node[-2].lemma node[-1].lemma node.lemma",
    "node.prefix4 node.pos",
    "node.suffix4 node.pos",
    "node.shape node.tag",
]
TEMPLATES = [
    *_BY_WORD,
    "node.form",
    "node.tag",
    "node.shape node.pos",
    "node.prefix3 node.capital",
    "node.suffix3 node.capital",
    "node.suffix4 node.pos",
    "node[-1].word node.pos",
    "node[1].word node.pos",
    "node[-2].word node.pos",
    "node[2].word node.pos",
    "node[-1].tag node.tag",
    "node.tag node[1].tag",
    "node[-2].pos node[-1].pos node.pos",
    "node[-1].shape node.shape",
    "node.shape node[1].shape",
    "node[-1].capital node.capital node[1].capital node.pos",
]


def default_model(templates: list[str], rate: float) -> dict[str, Any]:
    section = '[model]\n@architectures = "graphdep.DenseStretches.v1"\n'
    model = Config().from_str(section + own_encoder("model.tok2vec"))["model"]
    return {**model, "templates": templates, "rate": rate}


@registry.architectures("graphdep.SparseStretches.v1")
def build_sparse_stretches(
    templates: list[str] = TEMPLATES, rate: float = 0.2, floor: float = 0.03
) -> Model[Words, Floats]:
    """Scores (words, classes). The templates read the tags and lemmas that the Docs have."""
    return StoredModel(
        "graphdep_sparse_stretches",
        _forward_sparse,
        init=_init_sparse,
        attrs={
            "templates": Templates(templates, ["node"], attributes_to("lemma"), name="stretch"),
            "weights": ClassWeights(learning=Learning(rate, floor=floor)),
            "dropout_rate": 0.0,
            "resize_output": _add_sparse_classes,
        },
    )


def _init_sparse(model: Model, X: Words, Y: int) -> None:
    model.attrs["weights"].reset(Y)


def _add_sparse_classes(model: Model, Y: int) -> None:
    model.attrs["weights"].grow(Y)


def _forward_sparse(model: Model, words: Words, is_train: bool) -> tuple[Floats, Callable]:
    keys, weights = _keys(model.attrs["templates"], words), model.attrs["weights"]
    if is_train and (rate := model.attrs["dropout_rate"]):
        # Or the words' own features would soon leave nothing for the context to learn.
        keys[np.random.random(keys.shape) < min(2 * rate, 0.5)] = 0
    return weights.scores(keys, training=is_train), lambda d_scores: weights.update(keys, d_scores)


def _keys(templates: Templates, words: Words) -> Hashes:
    table = word_table(words)[:, : len(templates.attributes)]
    lemmas, table[:, COLUMN["pos"]], table[:, COLUMN["tag"]] = words.columns([LEMMA, POS, TAG]).T
    table[:, COLUMN["lemma"]] = np.where(lemmas, lemmas, table[:, COLUMN["word"]])
    slots = np.arange(len(table), dtype=np.int32)[:, None]
    return templates.keys(table, slots, starts=words.paragraph_starts)


@registry.architectures("graphdep.DenseStretches.v1")
def build_dense_stretches(
    tok2vec: Model[list[Doc], list[Floats]],
    width: int = 128,
    templates: list[str] | None = None,
    rate: float = 0.3,
) -> Model[Words, Floats]:
    """Scores (words, classes) from a hidden layer. Those of any `templates` are added to them."""
    if width < 1:
        raise GraphdepError(f"width must be at least 1, not {width}.")
    layers: list[Model] = [tok2vec, affine.Affine(), affine.Affine(gain=0.1)]
    if templates:
        layers.append(build_sparse_stretches(templates, rate))
    return StoredModel(
        "graphdep_dense_stretches",
        _forward_dense,
        init=_init_dense,
        layers=layers,
        refs={"tok2vec": tok2vec},
        attrs={"width": width, "dropout_rate": 0.0, "resize_output": _add_dense_classes},
    )


def _init_dense(model: Model, X: Words, Y: int) -> None:
    tok2vec, hidden, output, *sparse = model.layers
    affine.resize(hidden, initialize_encoder(tok2vec, X), model.attrs["width"])
    affine.resize(output, model.attrs["width"], Y)
    param(output, "b")[0] = 3  # most words are in no stretch
    for layer in sparse:
        layer.initialize(X=X, Y=Y)


def _add_dense_classes(model: Model, Y: int) -> None:
    affine.add_outputs(model.layers[2], Y)


def _forward_dense(model: Model, words: Words, is_train: bool) -> tuple[Floats, Callable]:
    tok2vec, hidden, output, *sparse = model.layers
    X, backprop_encoder = encode(tok2vec, words, is_train)
    if not is_train:
        shape = len(X), len(param(output, "b"))
        scores = sparse[0].predict(words) if sparse else np.zeros(shape, np.float32)
        for start in range(0, len(X), BLOCK):
            vectors, _ = affine.rectify(hidden.predict(X[start : start + BLOCK]))
            scores[start : start + BLOCK] += output.predict(vectors)
        return scores, ignore
    sums, backprop_hidden = hidden(X[:], is_train)
    vectors, backprop_rectifier = affine.rectify(sums)
    rate = model.attrs["dropout_rate"]
    mask = dropout_mask(rate / 2, *vectors.shape) if rate else None
    scores, backprop_output = output(vectors if mask is None else vectors * mask, is_train)
    added = [layer(words, is_train) for layer in sparse]
    for more, _ in added:
        scores += more

    def backprop(d_scores: Floats) -> None:
        for _, backprop_sparse in added:
            backprop_sparse(d_scores)
        d_vectors = backprop_output(d_scores) * (1 if mask is None else mask)
        backprop_encoder(backprop_hidden(backprop_rectifier(d_vectors)))

    return scores, backprop
