"""A second opinion on roles, from a tagger that reads the whole sentence once for each predicate.

It sees no tree, so it errs elsewhere than the scorer does. It costs more than all of a small
pipeline, so only the `teacher` and `bundle` workflows give a model one.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from thinc.api import Model

from ..._annotations.frames import FrameRecord
from ..._arrays import Floats, Hashes, Ints
from ..._models import affine
from ..._models.dense.feature_embed import FeatureEmbed
from ..._models.dense.pair_terms import backprop_pair_terms
from ..._models.encoding.bilstm import BiLSTM
from ..._models.losses import binary_loss, class_loss, sigmoid
from ..._models.numerics.kernels import add_pair_terms, softmax
from ..._models.params import dropout_mask
from ..._models.scoring import Scores
from ..._packing import columns_of, mix, offsets, owners, ranges
from .edges import SpanEdges
from .pairs import MAX_DISTANCE, RolePairs
from .role_rows import distance_steps
from .scoring import RoleScoring

ROLE_TAGGER = "graphdep_role_tagger"
WIDTH, DEPTH, ROWS = 192, 2, 8000
# Chosen on dev: the tagger's share in a role's log probability, and its weight for a span's edge.
ROLE_SHARE, EDGE_WEIGHT = 0.5, 1.0
# No probability of the tagger's counts as less, so that it cannot veto.
LEAST_PROBABILITY = 0.01


class Readings:
    """A row for each predicate and each word of its sentence, which `sentences` number."""

    def __init__(self, predicates: Ints, senses: Hashes, sentences: Ints) -> None:
        self.predicates, self.senses = predicates, senses
        own = sentences[predicates]
        self.firsts = np.maximum(sentences.searchsorted(own), predicates - MAX_DISTANCE)
        self.ends = np.minimum(sentences.searchsorted(own, "right"), predicates + MAX_DISTANCE + 1)
        lengths = (self.ends - self.firsts).astype(np.int32)
        self.starts, self.words = offsets(lengths), ranges(self.firsts.astype(np.int32), lengths)
        self.frames = owners(self.starts)

    @classmethod
    def of(cls, pairs: RolePairs) -> Readings:
        heads = pairs.parsed.tree.heads
        words = np.arange(len(heads))
        # A sentence ends where no arc passes over.
        reach = np.maximum(words, heads)
        np.maximum.at(reach, heads, words)
        is_last = np.maximum.accumulate(reach) == words
        return cls(pairs.predicates, pairs.atoms["sense"], is_last.cumsum(dtype=np.int32) - is_last)

    def rows(self, frames: Ints, words: Ints) -> Ints:
        """A word out of reach gets the nearest one's row."""
        firsts = self.firsts[frames]
        return self.starts[frames] + words.clip(firsts, self.ends[frames] - 1) - firsts

    def keys(self) -> Hashes:
        steps = distance_steps(self.words - self.predicates[self.frames])
        senses, sides = self.senses[self.frames], np.sign(self.words - self.predicates[self.frames])
        return np.column_stack([mix(steps), mix(senses), mix(senses, sides + 1)])

    def loss(
        self, scores: Floats, frames: Sequence[FrameRecord], columns: dict[str, int]
    ) -> tuple[float, Floats]:
        """A frame that has an argument without a span teaches nothing."""
        roles, goes_on = np.zeros((2, len(scores)), np.int32)
        for index, frame in enumerate(frames):
            own = slice(*self.starts[index : index + 2])
            words = self.words[own]
            for role, _, span, *_ in frame.arguments:
                if span is None:
                    roles[own] = goes_on[own] = -1
                    break
                roles[own][(span[0] <= words) & (words < span[1])] = columns[role]
                goes_on[own][(span[0] < words) & (words < span[1])] = 1
        edge_loss, d_edges = binary_loss(scores[:, 0], goes_on)
        role_loss, d_roles = class_loss(scores[:, 1:], roles)
        return edge_loss + role_loss, np.column_stack([d_edges, d_roles])


def RoleTagger(inputs: int = 0, columns: int = 0) -> Model[tuple[Floats, Readings], Floats]:
    """For each row: the log odds that a span goes on there, then the scores of its role."""
    as_predicate, as_word = affine.Affine(gain=0.5), affine.Affine(gain=0.5)
    output = affine.Affine(gain=0.1)
    affine.resize(as_predicate, inputs, 2 * WIDTH)
    affine.resize(as_word, inputs, 2 * WIDTH)
    affine.resize(output, WIDTH, 1 + columns)
    lstms = [BiLSTM(WIDTH, WIDTH, 0.1).initialize() for _ in range(DEPTH)]
    embed = FeatureEmbed(WIDTH, ROWS).initialize()
    layers: list[Model] = [as_predicate, as_word, embed, output, *lstms]
    attrs = {"dropout_rate": 0.0, "resize_output": _add_classes}
    return Model(ROLE_TAGGER, forward, layers=layers, attrs=attrs)


def _add_classes(model: Model, columns: int) -> None:
    affine.add_outputs(model.layers[3], 1 + columns)


def forward(
    model: Model, inputs: tuple[Floats, Readings], is_train: bool
) -> tuple[Floats, Callable[[Floats], None]]:
    """The words' vectors get no gradient."""
    X, readings = inputs
    as_predicate, as_word, embed, output, *lstms = model.layers
    rate = model.attrs["dropout_rate"] if is_train else 0
    mask: Callable = partial(dropout_mask, rate) if rate else lambda *_: np.float32(1)
    X = X * mask(*X.shape)
    words, backprop_words = as_word(X, is_train)
    predicates, backprop_predicates = as_predicate(X[readings.predicates], is_train)
    sums, backprop_embed = embed(readings.keys(), is_train)
    add_pair_terms(sums, predicates, words, columns_of(readings.frames, readings.words))
    hidden, backprop_rectifier = affine.rectify(sums)
    steps = []
    for lstm in lstms:
        kept = mask(*hidden.shape)
        Y, backprop_lstm = lstm((hidden * kept, readings.starts), is_train)
        hidden = hidden + Y
        steps.append((kept, backprop_lstm))
    scores, backprop_output = output(hidden, is_train)

    def backprop(d_scores: Floats) -> None:
        d_hidden = backprop_output(d_scores)
        for kept, backprop_lstm in reversed(steps):
            d_hidden = d_hidden + kept * backprop_lstm(d_hidden)
        d_sums = backprop_rectifier(d_hidden)
        backprop_embed(d_sums)
        d_predicates, d_words = backprop_pair_terms(
            d_sums, predicates, words, readings.frames, readings.words
        )
        backprop_predicates(d_predicates)
        backprop_words(d_words)

    return scores, backprop


class TaggedScoring:
    """A scorer's scores, blended with the tagger's. `spans` are those of the last `roles`."""

    def __init__(self, scoring: RoleScoring, tagger: Model, X: Floats) -> None:
        self.scoring, self.tagger, self.X = scoring, tagger, X

    def roles(self, pairs: RolePairs) -> Scores:
        self._readings = readings = Readings.of(pairs)
        tags = self.tagger.predict((self.X, readings))
        self._goes_on = sigmoid(tags[:, 0])
        inside = softmax(np.ascontiguousarray(tags[:, 1:]))
        # A word heads a span if it is in it, and its own head is not.
        parents = pairs.parsed.tree.heads[pairs.arguments]
        above = inside[readings.rows(pairs.frames, parents)] * (parents != pairs.arguments)[:, None]
        heading = np.maximum(inside[readings.rows(pairs.frames, pairs.arguments)] - above, 0)
        heading[:, 0] = 1 - heading[:, 1:].sum(axis=1)
        scores, backprop = self.scoring.roles(pairs)
        return (1 - ROLE_SHARE) * scores + ROLE_SHARE * _log(heading), backprop

    def spans(self, scorer: Model, edges: SpanEdges) -> Scores:
        readings, goes_on = self._readings, self._goes_on
        predicates, heads = edges.arguments[edges.runs >> 1, :2].T
        frames = readings.predicates.searchsorted(predicates)
        edge, head = readings.rows(frames, edges.words), readings.rows(frames, heads)
        # The span must go on from the head to the edge, and break there.
        unbroken = np.cumsum(_log(goes_on), dtype=np.float64)
        breaks = np.append(1 - goes_on, np.float64(1))
        breaks[readings.starts] = 1
        own = _log(breaks[edge + edges.sides]) - np.abs(unbroken[edge] - unbroken[head])
        scores, backprop = self.scoring.spans(scorer, edges)
        return (scores + EDGE_WEIGHT * own).astype(np.float32), backprop


def _log(probabilities: Floats) -> Floats:
    return np.log(LEAST_PROBABILITY + (1 - LEAST_PROBABILITY) * probabilities.clip(0, 1))
