"""A side task for the encoder: its output, through one matrix, should be a teacher's vectors.

A vector says far more of a word than its labels do (Romero and others, 2015).
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from spacy.tokens import Doc
from thinc.api import Model

from ..._arrays import Floats
from ..._errors import GraphdepError
from .. import affine
from ..params import param

IMITATION = "graphdep_imitation"
# In a Doc's user data: a row for each token, which is zeros where the teacher has none.
TARGETS_KEY = "graphdep_teacher_vectors"


def Imitation(weight: float) -> Model[tuple[Floats, Floats], float]:
    """From (outputs, targets) to half of `weight` times each word's mean squared error."""
    return Model(IMITATION, partial(forward, weight=weight), layers=[affine.Affine(gain=0.5)])


def add_gradient(model: Model, docs: list[Doc], outputs: list[Floats], dY: Floats) -> None:
    """`dY` has a row for each token of the Docs."""
    is_taught = [TARGETS_KEY in doc.user_data for doc in docs]
    if not any(is_taught):
        return
    targets = np.concatenate(
        [doc.user_data[TARGETS_KEY] for doc in docs if TARGETS_KEY in doc.user_data]
    )
    known = targets.any(axis=1)
    if known.any():
        rows = np.flatnonzero(np.repeat(is_taught, list(map(len, docs))))[known]
        targets = targets[known].astype(np.float32)
        targets /= np.sqrt(np.square(targets).mean())
        dY[rows] += model((np.concatenate(outputs)[rows], targets), True)[1](None)


def forward(
    model: Model, batch: tuple[Floats, Floats], is_train: bool, weight: float
) -> tuple[float, Callable[[None], Floats]]:
    X, targets = batch
    (project,), width = model.layers, targets.shape[1]
    if not project.has_param("W"):
        affine.resize(project, X.shape[1], width)
    if (own := len(param(project, "b"))) != width:
        raise GraphdepError(
            f"The encoder imitates vectors of {own} numbers, and these have {width}: give the "
            "vectors of one teacher."
        )
    guesses, backprop = project(X, is_train)
    errors, scale = guesses - targets, np.float32(weight / width)
    return float(scale / 2 * np.square(errors).sum()), lambda _: backprop(scale * errors)
