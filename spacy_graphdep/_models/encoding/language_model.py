"""A side task for the encoder's first layer: each direction guesses the word that it reads next.

A word's class is a hash of its last letters, so the task needs no vocabulary.
"""

import zlib
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from thinc.api import Model

from ..._arrays import Floats, Ints
from .. import affine
from ..losses import class_loss
from ..words import Words

LANGUAGE_MODEL = "graphdep_language_model"
CLASSES, LETTERS = 384, 3


def word_classes(words: Words) -> Ints:
    forms, types = words.types
    endings = (form.lower()[-LETTERS:].encode(errors="replace") for form in forms)
    return np.array([zlib.crc32(ending) % CLASSES for ending in endings], np.int32)[types]


def LanguageModel(width: int, weight: float) -> Model[tuple[Floats, Ints, Ints], float]:
    """From (a BiLSTM's output, its words' classes, sequence starts) to the loss times `weight`."""
    return Model(
        LANGUAGE_MODEL,
        partial(forward, weight=np.float32(weight)),
        init=init,
        layers=[affine.Affine(gain=0), affine.Affine(gain=0)],
        dims={"nI": width},
    )


def init(model: Model, X: Any = None, Y: Any = None) -> None:
    for direction in model.layers:
        affine.resize(direction, model.get_dim("nI") // 2, CLASSES)


def forward(
    model: Model, batch: tuple[Floats, Ints, Ints], is_train: bool, weight: np.float32
) -> tuple[float, Callable[[Any], Floats]]:
    vectors, classes, starts = batch
    following, preceding = np.roll(classes, -1), np.roll(classes, 1)
    following[starts[1:] - 1] = preceding[starts[:-1]] = -1
    total, steps = 0.0, []
    for layer, half, truths in zip(model.layers, affine.halves(vectors), (following, preceding)):
        scores, backprop = layer(half, is_train)
        loss, d_scores = class_loss(scores, truths)
        total += loss
        steps.append((backprop, weight * d_scores))
    return float(weight * total), lambda _: np.hstack([back(d) for back, d in steps])
