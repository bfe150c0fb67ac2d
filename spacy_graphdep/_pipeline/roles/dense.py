"""Role scores from the two words' vectors, their product, and embeddings of the path between."""

from collections.abc import Callable
from functools import partial

import numpy as np
from spacy.tokens import Doc
from spacy.util import registry
from thinc.api import Model

from ..._arrays import Floats
from ..._errors import GraphdepError
from ..._features.tree_atoms import TreeTemplates
from ..._models import affine
from ..._models.dense.feature_embed import FeatureEmbed
from ..._models.dense.pair_terms import backprop_pair_terms
from ..._models.dense.word_vectors import encode, initialize_encoder
from ..._models.numerics.kernels import add_pair_terms, add_to_rows, pair_hidden
from ..._models.numerics.word_rows import WordRows
from ..._models.params import param, refuse_backprop
from ..._models.scoring import Scores
from ..._models.words import Words
from ..._packing import columns_of, distinct
from ..syntax import Syntax
from . import dense_spans
from .edges import SpanEdges, span_scorer_templates
from .model import RoleModel
from .pairs import RolePairs, role_templates
from .scoring import RoleScoring

TEMPLATES = [
    "shape side",
    "dist",
    "label_path",
    "up_label_path down_length",
    "down_label_path up_length",
    "pred.core",
    "label_path pred.voice pred.pos",
    "shape top_core pred.label",
    "arg.marker",
    "sense",
    "signature",
]


@registry.architectures("graphdep.DenseRoles.v1")
def build_dense_roles(
    tok2vec: Model[list[Doc], list[Floats]],
    width: int = 128,
    rows: int = 12000,
    templates: list[str] = TEMPLATES,
    span_width: int = 64,
    span_rows: int = 4000,
    span_templates: list[str] = dense_spans.TEMPLATES,
) -> Model[Syntax, RoleScoring]:
    """The `templates` are embedded in a table of `rows`. The span scorer has its own of each."""
    if min(span_width, span_rows) < 1:
        raise GraphdepError("span_width and span_rows must be at least 1.")
    layers: list[Model] = [
        tok2vec,
        affine.Affine(gain=0.5),
        affine.Affine(gain=0.5),
        FeatureEmbed(width, rows),
        affine.Affine(gain=0.1),
    ]
    return RoleModel(
        "graphdep_dense_roles",
        forward,
        init=init,
        layers=layers,
        refs={"tok2vec": tok2vec},
        attrs={
            "templates": role_templates(templates),
            "resize_output": add_classes,
            "make_span_scorer": partial(
                make_span_scorer, span_scorer_templates(span_templates), span_width, span_rows
            ),
        },
    )


def make_span_scorer(templates: TreeTemplates, width: int, rows: int, model: Model) -> Model:
    as_predicate = model.layers[1]
    # A model that is being loaded has no weights yet, and takes their sizes from the file.
    inputs = len(param(as_predicate, "W")) if as_predicate.has_param("W") else 0
    return dense_spans.DenseSpans(templates, width, rows, inputs)


def init(model: Model, X: Words, Y: int) -> None:
    tok2vec, as_predicate, as_argument, embed, output, *_ = model.layers
    inputs, width = initialize_encoder(tok2vec, X), embed.get_dim("nO")
    affine.resize(as_predicate, inputs, 2 * width)
    affine.resize(as_argument, inputs, 2 * width)
    embed.initialize()
    affine.resize(output, width, Y)
    param(output, "b")[0] = 5  # most candidates have no role


def add_classes(model: Model, Y: int) -> None:
    affine.add_outputs(model.layers[4], Y)


def forward(model: Model, parsed: Syntax, is_train: bool) -> tuple[RoleScoring, Callable]:
    X, backprop_encoder = encode(model.layers[0], parsed.words, is_train)
    scoring = DenseRoleScoring(model, X, is_train)
    return scoring, lambda _: backprop_encoder(scoring.dX)


class DenseRoleScoring:
    def __init__(self, model: Model, X: WordRows, is_train: bool) -> None:
        self.model, self.X, self.is_train = model, X, is_train
        if is_train:
            self.dX = np.zeros((len(X), X.width), np.float32)

    def roles(self, pairs: RolePairs) -> Scores:
        _, as_predicate, as_argument, embed, output, *_ = self.model.layers
        firsts, candidates = distinct(pairs.arguments)
        words = pairs.arguments.take(firsts)  # only a word that is some predicate's candidate
        arguments, backprop_arguments = as_argument(self.X.some(words), self.is_train)
        predicates, backprop_predicates = as_predicate(self.X.some(pairs.predicates), self.is_train)
        keys, rows = pairs.keys(self.model.attrs["templates"]), columns_of(pairs.frames, candidates)
        if not self.is_train:
            hidden = pair_hidden(param(embed, "E"), keys, predicates, arguments, rows, affine.LEAK)
            return output.predict(hidden), refuse_backprop
        sums, backprop_embed = embed(keys, self.is_train)
        add_pair_terms(sums, predicates, arguments, rows)
        hidden, backprop_rectifier = affine.rectify(sums)
        scores, backprop_output = output(hidden, self.is_train)

        def backprop(d_scores: Floats) -> None:
            d_sums = backprop_rectifier(backprop_output(d_scores))
            backprop_embed(d_sums)
            d_predicates, d_arguments = backprop_pair_terms(
                d_sums, predicates, arguments, pairs.frames, candidates
            )
            add_to_rows(self.dX, pairs.predicates[:, None], backprop_predicates(d_predicates))
            add_to_rows(self.dX, words[:, None], backprop_arguments(d_arguments))

        return scores, backprop

    def spans(self, scorer: Model, edges: SpanEdges) -> Scores:
        scores, backprop_scorer = scorer((self.X, edges), self.is_train)

        def backprop(d_scores: Floats) -> None:
            self.dX[edges.window] += backprop_scorer(d_scores)

        return scores, backprop
