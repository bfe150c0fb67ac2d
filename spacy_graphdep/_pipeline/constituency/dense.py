"""Shift-reduce actions scored from the encoder's vectors of a state's words, and its templates.

Each word is projected once for each slot that it may fill, so a state costs a sum of rows.
"""

from collections.abc import Callable

import numpy as np
from spacy.tokens import Doc
from spacy.util import registry
from thinc.api import Model

from ..._arrays import Floats, Ints
from ..._decoders.transitions import SLOTS, Scorer
from ..._models import affine
from ..._models.dense.feature_embed import FeatureEmbed
from ..._models.dense.word_vectors import encode, initialize_encoder
from ..._models.numerics.integers import Rounded
from ..._models.numerics.kernels import HiddenStates, add_to_rows, sum_rows
from ..._models.numerics.rounding import multiplier
from ..._models.numerics.table_rows import slot_rows
from ..._models.numerics.word_rows import WordRows
from ..._models.params import dropout_mask, param
from ..._models.scoring import Scores, ignore
from ..._models.storage import StoredModel
from ..._models.words import Words
from .dense_states import DenseStates
from .scoring import LEXICON_TEMPLATES, ActionScoring, PhraseBatch, StateTemplates

_ENCODED = np.array(
    [*map(SLOTS.index, ("s0", "s1", "q0", "s0first", "s0last", "s1first"))], np.int32
)
TEMPLATES = [
    "s0.label",
    "s1.label",
    "s2.label",
    "s0l.label s0u.label",
    "s0r.label",
    "s1l.label s1u.label",
    "s1r.label",
    "s0.length",
    "s1.length",
    "q0.tag",
]


@registry.architectures("graphdep.DenseActions.v1")
def build_dense_actions(
    tok2vec: Model[list[Doc], list[Floats]],
    width: int = 128,
    rows: int = 4000,
    templates: list[str] = TEMPLATES,
    lexicon_templates: list[str] = LEXICON_TEMPLATES,
) -> Model[PhraseBatch, ActionScoring]:
    """The templates are embedded in a table of `rows`."""
    layers: list[Model] = [
        tok2vec,
        affine.Affine(gain=0.3),
        FeatureEmbed(width, rows),
        affine.Affine(gain=0.1),
    ]
    return StoredModel(
        "graphdep_dense_actions",
        forward,
        init=init,
        layers=layers,
        refs={"tok2vec": tok2vec},
        attrs={
            "templates": StateTemplates(templates, lexicon_templates),
            "dropout_rate": 0.0,
            "resize_output": add_classes,
        },
    )


def init(model: Model, X: Words, Y: int) -> None:
    tok2vec, project, embed, output = model.layers
    width = embed.get_dim("nO")
    affine.resize(project, initialize_encoder(tok2vec, X), len(_ENCODED) * width)
    embed.initialize()
    affine.resize(output, width, Y)


def add_classes(model: Model, Y: int) -> None:
    affine.add_outputs(model.layers[-1], Y)


def forward(model: Model, batch: PhraseBatch, is_train: bool) -> tuple[ActionScoring, Callable]:
    tok2vec, project, _, _ = model.layers
    X, backprop_encoder = encode(tok2vec, batch.words, is_train)
    scoring = DenseActionScoring(model, batch, X)
    if not is_train:
        return scoring, ignore
    projected, backprop_project = project(X[:], True)
    scoring.table = projected.reshape(len(X) * len(_ENCODED), -1)
    scoring.d_table = np.zeros_like(scoring.table)

    def backprop(_: None) -> None:
        backprop_encoder(backprop_project(scoring.d_table.reshape(len(X), -1)))

    return scoring, backprop


class DenseActionScoring:
    table: Floats  # in training: a row for each word and slot
    d_table: Floats

    def __init__(self, model: Model, batch: PhraseBatch, X: WordRows) -> None:
        self.model, self.X = model, X
        _, self._project, self._embed, self._output = model.layers
        self._keys = model.attrs["templates"].keys_for(batch.atoms)

    def within(self, start: int, end: int) -> Scorer:
        table = self._project.predict(self.X.some(slice(start, end))).reshape(
            (end - start) * len(_ENCODED), -1
        )
        # The beam asks at every step, often about one state, so the layers are looked up once.
        hidden = HiddenStates(param(self._embed, "E"), table, _ENCODED.tolist(), affine.LEAK, start)
        multiply = multiplier(param(self._output, "W"), param(self._output, "b"), False)
        keys = self._keys
        if isinstance(multiply, Rounded) and not keys.add_lexicon:
            return DenseStates(keys.reader, keys.features, hidden, multiply)
        return lambda states: multiply(hidden(keys(states), states))

    def actions(self, states: Ints) -> Scores:
        keys = self._keys(states)
        rows = slot_rows(states, _ENCODED)
        sums, backprop_embed = self._embed(keys, True)
        hidden, backprop_rectifier = affine.rectify(sum_rows(self.table, rows, sums))
        rate = self.model.attrs["dropout_rate"]
        mask = dropout_mask(rate / 2, *hidden.shape) if rate else np.float32(1)
        scores, backprop_output = self._output(hidden * mask, True)

        def backprop(d_scores: Floats) -> None:
            d_sums = backprop_rectifier(backprop_output(d_scores) * mask)
            backprop_embed(d_sums)
            add_to_rows(self.d_table, rows, d_sums)

        return scores, backprop
