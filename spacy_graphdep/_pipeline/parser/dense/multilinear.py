"""Second-pass scores for one kind of part, as a low-rank tensor.

Each word of a part gives a vector, from its tag and its encoding, and so does the part's shape
(which way its arcs point). The score is the sum of their elementwise product, so its cost
follows the parts that survive pruning.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from thinc.api import Model

from ...._arrays import Floats, Ints
from ...._decoders.lattice import Lattice
from ...._models.numerics.kernels import add_to_rows, backprop_products, products
from ...._models.numerics.rounding import input_gradient, multiplier, weight_gradient
from ...._models.numerics.table_rows import part_rows
from ...._models.params import grad, grow, normal, param, set_param
from .part_tables import factor_table


class PartShape(NamedTuple):
    nodes: int  # the leading columns of a part that are nodes
    encoded: bool  # whether the words' encodings count, or only their tags
    arcs: tuple[tuple[int, int], ...]  # the (head, dependent) columns that give the shape
    upper_arc: int | None = None  # the column of a lattice arc whose label counts


LAYOUTS = {
    "bigram": PartShape(2, False, ()),
    "trigram": PartShape(3, False, ()),
    "arc": PartShape(2, True, ((0, 1),)),
    "arc_context": PartShape(6, False, ((0, 1),)),
    "sibling": PartShape(3, True, ((0, 2),)),
    "grandchild": PartShape(3, True, ((0, 1), (1, 2)), upper_arc=3),
    "grand_sibling": PartShape(4, True, ((0, 1), (1, 3))),
}


def Multilinear(kind: str) -> Model[tuple[Floats, Lattice, Ints], Floats]:
    """From (word vectors, lattice, parts) to a score for each part."""
    params = dict.fromkeys(("W", "tags", "shapes", "labels"))
    return Model(f"graphdep_{kind}", forward, params=params, attrs={"kind": kind})


def resize(model: Model, inputs: int, rank: int, tags: int, labels: int) -> None:
    layout = LAYOUTS[model.attrs["kind"]]
    # One more row than there are tags stands for the root, or for no word.
    set_param(model, "tags", normal(0.7 if layout.encoded else 1, tags + 1, layout.nodes * rank))
    set_param(model, "shapes", np.zeros((2 ** len(layout.arcs), rank), np.float32))
    if layout.encoded:
        set_param(model, "W", normal(0.5 / inputs**0.5, inputs, layout.nodes * rank))
    if layout.upper_arc is not None:
        set_param(model, "labels", normal(0.1, labels + 1, rank) + 1)


def add_classes(model: Model, tags: int, labels: int) -> None:
    if model.has_param("tags"):
        grow(model, "tags", tags + 1, at=-1)
    if model.has_param("labels"):
        grow(model, "labels", labels + 1)


def forward(
    model: Model, batch: tuple[Floats, Lattice, Ints], is_train: bool
) -> tuple[Floats, Callable[[Floats], Floats | None]]:
    X, lattice, parts = batch
    layout = LAYOUTS[model.attrs["kind"]]
    tag_table, shapes = param(model, "tags"), param(model, "shapes")
    others = shapes
    if layout.upper_arc is not None:
        others = np.concatenate([shapes, param(model, "labels")])
    projected = multiplier(param(model, "W"), None, is_train)(X) if layout.encoded else None
    table = factor_table(tag_table, lattice.node_tags, lattice.node_words, projected, others)
    first_shape = len(table) - len(others)
    rows = part_rows(parts, layout.nodes, layout.arcs, first_shape)
    if layout.upper_arc is not None:
        labels = lattice.arc_labels[parts[:, layout.upper_arc]] + 1
        rows = np.column_stack([rows, labels + first_shape + len(shapes)])

    def backprop(d_scores: Floats) -> Floats | None:
        ends = [first_shape, first_shape + len(shapes)]
        d_vectors, d_shapes, d_labels = np.split(backprop_products(table, rows, d_scores), ends)
        d_vectors = d_vectors.reshape(-1, tag_table.shape[1])
        tags = np.concatenate(([len(tag_table) - 1], lattice.node_tags), dtype=np.int32)
        grad(model, "shapes")[...] += d_shapes
        add_to_rows(grad(model, "tags"), tags[:, None], d_vectors)
        if layout.upper_arc is not None:
            grad(model, "labels")[...] += d_labels
        if not layout.encoded:
            return None
        d_words = np.zeros((len(X), tag_table.shape[1]), np.float32)
        add_to_rows(d_words, lattice.node_words[:, None], d_vectors[1:])
        grad(model, "W")[...] += weight_gradient(X, d_words)
        return input_gradient(d_words, param(model, "W"))

    return products(table, rows), backprop
