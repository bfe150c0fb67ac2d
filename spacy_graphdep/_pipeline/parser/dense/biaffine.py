"""First-pass arc scores: dependent · W · head, plus a bias for the signed distance."""

from collections.abc import Callable

import numpy as np
from thinc.api import Model

from ...._arrays import Floats, Ints
from ...._models.numerics.kernels import ArcBlocks
from ...._models.numerics.rounding import input_gradient, multiplier, weight_gradient
from ...._models.params import grad, param, set_param

REACH = 24  # distances beyond this share a bias


def Biaffine() -> Model[tuple[Floats, Floats, Ints], Floats]:
    """From (dependent vectors, head vectors, sentence starts) to each sentence's block."""
    names = ("W", "b", "root", "distance")
    return Model("graphdep_biaffine", forward, params=dict.fromkeys(names))


def resize(model: Model, width: int) -> None:
    set_param(model, "W", np.zeros((width, width), np.float32))
    set_param(model, "b", np.zeros(width, np.float32))
    set_param(model, "root", np.full((1, width), 0.3, np.float32))
    distances = np.abs(np.arange(-REACH, REACH + 1, dtype=np.float32))
    set_param(model, "distance", -1.5 * np.log1p(np.where(distances, distances, 3)))


def forward(
    model: Model, batch: tuple[Floats, Floats, Ints], is_train: bool
) -> tuple[Floats, Callable[[Floats], tuple[Floats, Floats]]]:
    dependents, heads, starts = batch
    W = param(model, "W")
    queries = multiplier(W, param(model, "b"), is_train)(dependents)
    blocks = ArcBlocks(queries, heads, param(model, "root")[0], param(model, "distance"), starts)

    def backprop(d_scores: Floats) -> tuple[Floats, Floats]:
        d_queries, d_heads, d_root, d_distance = blocks.gradients(d_scores)
        grad(model, "W")[...] += weight_gradient(dependents, d_queries)
        grad(model, "b")[...] += d_queries.sum(axis=0)
        grad(model, "root")[...] += d_root
        grad(model, "distance")[...] += d_distance
        return input_gradient(d_queries, W), d_heads

    return blocks.scores(), backprop
