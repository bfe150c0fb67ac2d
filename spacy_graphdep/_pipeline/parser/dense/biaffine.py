"""First-pass arc scores: dependent · W · head, plus a bias for the signed distance."""

from collections.abc import Callable

import numpy as np
from thinc.api import Model

from ...._arrays import Floats, Ints
from ...._models.numerics.kernels import backprop_products, products
from ...._models.numerics.rounding import multiplier
from ...._models.params import grad, param, set_param
from ...._packing import block_cells, columns_of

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
    count, W = len(heads), param(model, "W")
    queries = multiplier(W, param(model, "b"), is_train)(dependents)
    table = np.concatenate([queries, heads, param(model, "root")])
    dep, head = block_cells(starts)
    rows = columns_of(dep, np.where(dep == head, 2 * count, count + head))
    distance = np.minimum(np.maximum(head - dep, -REACH), REACH) + REACH

    def backprop(d_scores: Floats) -> tuple[Floats, Floats]:
        d_queries, d_heads, d_root = np.split(
            backprop_products(table, rows, d_scores), [count, 2 * count]
        )
        grad(model, "W")[...] += dependents.T @ d_queries
        grad(model, "b")[...] += d_queries.sum(axis=0)
        grad(model, "root")[...] += d_root
        grad(model, "distance")[...] += np.bincount(distance, d_scores, 2 * REACH + 1)
        return d_queries @ W.T, d_heads

    return products(table, rows) + param(model, "distance")[distance], backprop
