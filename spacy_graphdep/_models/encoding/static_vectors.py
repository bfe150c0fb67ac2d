"""Pretrained word vectors from the pipeline's vocabulary: projected, or as clusters."""

from collections.abc import Callable
from typing import Any

import numpy as np
from spacy.vocab import Vocab
from thinc.api import Model

from ..._arrays import Floats, Ints
from ..._errors import GraphdepError
from ..params import grad, normal, param, set_param
from ..words import Words

TREE_DEPTH = 10
_SMALLEST_SPLIT, _ROUNDS = 8, 10


def type_vectors(words: Words, width: int | None = None) -> Floats:
    """A unit vector for each of `words.types`, or for its lower case; zeros if there is neither."""
    found = words.docs[0].vocab.vectors_length if words.docs else 0
    if not found or width not in (None, found):
        raise GraphdepError(
            f"A component needs word vectors{f' of width {width}' if width else ''}, and the "
            f"pipeline has {f'some of width {found}' if found else 'none'}: give it those that it "
            "is trained with (--vectors, or initialize.vectors in the config)."
        )
    rows = [_vector(words.docs[0].vocab, form) for form in words.types[0]]
    vectors = np.array(rows, np.float32).reshape(-1, found)
    return vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), np.float32(1e-9))


def _vector(vocab: Vocab, form: str) -> Any:
    return vocab.get_vector(form if vocab.has_vector(form) else form.lower())


def WithVectors(embed: Model[Words, Floats]) -> Model[Words, Floats]:
    """An embedding plus a learned projection of the word's vector."""
    return Model(
        "graphdep_static_vectors",
        forward,
        init=init,
        layers=[embed],
        dims={"nO": embed.get_dim("nO")},
        params={"W": None},
        attrs={"dropout_rate": 0.0},
    )


def init(model: Model, X: Words, Y: None = None) -> None:
    embed = model.layers[0].initialize()
    set_param(model, "W", normal(0.7, type_vectors(X).shape[1], embed.get_dim("nO")))


def forward(model: Model, words: Words, is_train: bool) -> tuple[Floats, Callable[[Floats], None]]:
    embedded, backprop_embed = model.layers[0](words, is_train)
    W = param(model, "W")
    X = type_vectors(words, len(W))[words.types[1]]
    if is_train and (rate := model.attrs["dropout_rate"]):
        X[np.random.random(len(X)) < rate / 2] = 0

    def backprop(dY: Floats) -> None:
        grad(model, "W")[...] += X.T @ dY
        backprop_embed(dY)

    return embedded + X @ W, backprop


def fit_tree(vectors: Floats) -> Floats:
    """Split by 2-means again and again. Node n has children 2n and 2n + 1, and row n's plane."""
    vectors = vectors[vectors.any(axis=1)]
    planes = np.zeros((2**TREE_DEPTH, vectors.shape[1] + 1), np.float32)

    def split(node: int, members: Floats) -> None:
        if node >= len(planes) or len(members) < _SMALLEST_SPLIT:
            return
        centred = members - members.mean(axis=0)
        side = centred @ centred[np.square(centred).sum(axis=1).argmax()] > 0
        for _ in range(_ROUNDS):
            if side.all() or not side.any():
                return
            low, high = members[~side].mean(axis=0), members[side].mean(axis=0)
            planes[node] = [*(high - low), (high @ high - low @ low) / 2]
            side = members @ planes[node, :-1] > planes[node, -1]
        split(2 * node, members[~side])
        split(2 * node + 1, members[side])

    split(1, vectors)
    return planes


def tree_leaves(planes: Floats, vectors: Floats) -> Ints:
    """Each vector's leaf, whose leading bits are its ancestors; 0 for a vector of zeros."""
    nodes = np.ones(len(vectors), np.int32)
    for _ in range(TREE_DEPTH):
        nodes = 2 * nodes + ((vectors * planes[nodes, :-1]).sum(axis=1) > planes[nodes, -1])
    return nodes * vectors.any(axis=1)
