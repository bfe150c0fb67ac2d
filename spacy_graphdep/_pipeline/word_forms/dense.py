"""A low-rank linear classifier for each token, in place of `spacy.Tagger.v2` and its BLIS."""

from collections.abc import Callable

import numpy as np
from spacy.tokens import Doc
from spacy.util import registry
from thinc.api import Model

from ..._arrays import Floats, Ints
from ..._models import affine
from ..._models.dense.word_vectors import encode, initialize_encoder
from ..._models.numerics.blas import one_thread
from ..._models.storage import StoredModel
from ..._models.words import Words


@registry.architectures("graphdep.WordClassifier.v1")
def build_word_classifier(
    tok2vec: Model[list[Doc], list[Floats]], rank: int = 96
) -> Model[Words, Floats]:
    """Unnormalised scores, a row for each word."""
    layers: list[Model] = [tok2vec, affine.Affine(), affine.Affine(gain=0.1)]
    return StoredModel(
        "graphdep_word_classifier",
        forward,
        init=init,
        layers=layers,
        refs={"tok2vec": tok2vec},
        attrs={"rank": rank, "resize_output": add_classes},
    )


def init(model: Model, X: list[Doc], Y: list[Floats]) -> None:
    tok2vec, reduce, output = model.layers
    affine.resize(reduce, initialize_encoder(tok2vec, Words(X)), model.attrs["rank"])
    affine.resize(
        output, model.attrs["rank"], max(np.shape(labels)[-1] for labels in Y if len(labels))
    )


def add_classes(model: Model, Y: int) -> None:
    affine.add_outputs(model.layers[-1], Y)


def word_scorer(model: Model, words: Words) -> Callable[[slice | Ints], Floats]:
    """From some words to their rows of `model.predict(words)`. Call it under `one_thread`."""
    tok2vec, reduce, output = model.layers
    vectors, _ = encode(tok2vec, words, False)
    return lambda some: output.predict(reduce.predict(vectors.some(some)))


def forward(model: Model, words: Words, is_train: bool) -> tuple[Floats, Callable[[Floats], None]]:
    tok2vec, reduce, output = model.layers
    with one_thread():
        vectors, backprop_encoder = encode(tok2vec, words, is_train)
        reduced, backprop_reduce = reduce(vectors[:], is_train)
        scores, backprop_output = output(reduced, is_train)

    def backprop(d_scores: Floats) -> None:
        with one_thread():
            backprop_encoder(backprop_reduce(backprop_output(d_scores)))

    return scores, backprop
