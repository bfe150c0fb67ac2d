"""Scores for the edges of spans, from the words' vectors and embeddings of the tree around them."""

from collections.abc import Callable

import numpy as np
from thinc.api import Model

from ..._arrays import Floats
from ..._features.tree_atoms import TreeTemplates
from ..._models import affine
from ..._models.dense.feature_embed import FeatureEmbed
from ..._models.dense.pair_terms import backprop_pair_terms
from ..._models.numerics.kernels import add_pair_terms, add_to_rows, pair_hidden
from ..._models.numerics.word_rows import WordRows
from ..._models.params import param, refuse_backprop
from ..._packing import columns_of
from .edge_search import places_around
from .edges import SpanEdges
from .model import SPAN_SCORER

TEMPLATES = [
    "side shift pieces",
    "side limit gap",
    "side role",
    "side level outer.label",
    "side level inner.label",
    "side shift moved.label",
    "side edge.word",
    "side beyond.word",
    "side edge.tag",
    "side beyond.tag",
    "unpaired",
    "arg.label pred.label",
    "moved.marker",
    "outer.marker",
    "side pred.lemma",
    "side role limit gap",
    "side level outer.label top.label",
    "side level outer.label top.pos",
    "side shift moved.label arg.label",
    "side moved.label pred.label",
    "side moved.label arg.pos pred.pos",
]


def DenseSpans(
    templates: TreeTemplates, width: int, rows: int, inputs: int
) -> Model[tuple[WordRows, SpanEdges], Floats]:
    """From the words' vectors and the candidates to a score for each, which at first is 0.

    The gradient is that of the vectors in the candidates' window.
    """
    as_neighbour, as_argument = affine.Affine(gain=0.5), affine.Affine(gain=0.5)
    output = affine.Affine(gain=0.0)
    affine.resize(as_neighbour, inputs, 4 * width)
    affine.resize(as_argument, 2 * inputs, 4 * width)
    affine.resize(output, width, 1)
    layers: list[Model] = [
        as_neighbour,
        as_argument,
        FeatureEmbed(width, rows).initialize(),
        output,
    ]
    return Model(SPAN_SCORER, forward, layers=layers, attrs={"templates": templates})


def forward(
    model: Model, inputs: tuple[WordRows, SpanEdges], is_train: bool
) -> tuple[Floats, Callable[[Floats], Floats]]:
    """The words on both sides of a candidate edge each meet a vector for its argument and side."""
    X, edges = inputs
    as_neighbour, as_argument, embed, output = model.layers
    size = 2 * embed.get_dim("nO")
    neighbours, backprop_neighbours = as_neighbour(X.some(edges.window), is_train)
    words = edges.arguments[:, :2].ravel()
    arguments, backprop_arguments = as_argument(X[words].reshape(-1, 2 * X.width), is_train)
    # Rows 2i and 2i + 1 are word i before an edge and after one, or argument i's two sides.
    places, runs = neighbours.reshape(-1, size), arguments.reshape(-1, size)
    keys = edges.keys(model.attrs["templates"])
    around = places_around(edges.slots, edges.runs, edges.window.start)
    if not is_train:
        hidden = pair_hidden(param(embed, "E"), keys, runs, places, around, affine.LEAK)
        return output.predict(hidden)[:, 0], refuse_backprop
    both_sides = [columns_of(edges.runs, around[:, side]) for side in (1, 2)]
    sums, backprop_embed = embed(keys, is_train)
    for pairs in both_sides:
        add_pair_terms(sums, runs, places, pairs)
    hidden, backprop_rectifier = affine.rectify(sums)
    scores, backprop_output = output(hidden, is_train)

    def backprop(d_scores: Floats) -> Floats:
        d_sums = backprop_rectifier(backprop_output(d_scores[:, None]))
        backprop_embed(d_sums)
        inner, outer = (backprop_pair_terms(d_sums, runs, places, *pairs.T) for pairs in both_sides)
        d_runs, d_places = map(np.add, inner, outer)
        dX = backprop_neighbours(d_places.reshape(neighbours.shape))
        d_words = backprop_arguments(d_runs.reshape(arguments.shape))
        add_to_rows(dX, words[:, None] - edges.window.start, d_words.reshape(-1, X.width))
        return dX

    return scores[:, 0], backprop
