"""A word's vector: the sum of the embeddings of its form, affixes and shape, layer-normalised.

spaCy shows an encoder only ten Docs before training, so the table hands out its rows as it
trains: a feature gets one once it has been seen between two different pairs of neighbours.
Rarer features, and unseen ones, add nothing, where a hashed table would add noise.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from thinc.api import Model, deserialize_attr, serialize_attr

from ..._arrays import Floats, Hashes, Ints
from ..numerics.kernels import add_to_rows, normalise_rows, sum_rows
from ..params import grad, normal, param, set_param
from ..words import Words
from .contexts import ContextCounts, contexts_of
from .spelling_keys import feature_rows, spelling_features

SPELLING = "graphdep_spelling"
# The word's own row is dropped most, so that the affixes learn to stand in for unseen words.
DROPOUT_SHARES = np.array([1.0] + [0.4] * 8, np.float32)
# A tiny corpus repeats nothing, so the first rows go to features on sight, and none is rare.
FREE_ROWS = 1500
MAX_CACHED_FORMS = 50_000


class FeatureRows:
    """Which row of the table each feature has."""

    def __init__(self, keys: Hashes | None = None) -> None:
        self._rows = {} if keys is None else {key: row for row, key in enumerate(keys.tolist())}
        self._first_contexts: dict[int, int] = {}
        self._by_form: dict[str, bytes] = {}
        self.is_closed = False

    def __len__(self) -> int:
        return len(self._rows)

    def keys(self) -> Hashes:
        return np.array(list(self._rows), np.uint64)

    def look_up(self, forms: list[str]) -> Ints:
        if len(self._by_form) > MAX_CACHED_FORMS:
            self._by_form = {}
        cached = self._by_form
        for form in set(forms).difference(cached):
            cached[form] = feature_rows(form, self._rows)
        rows = b"".join(map(cached.__getitem__, forms))
        return np.frombuffer(rows, np.int32).reshape(len(forms), -1)

    def learn(self, words: Words, capacity: int) -> None:
        if (before := len(self._rows)) >= capacity or self.is_closed:
            return
        forms, types = words.types
        rows, contexts = self.look_up(forms), contexts_of(words)
        for word in np.flatnonzero(rows.min(axis=1)[types] < 0).tolist():
            context = int(contexts[word])
            for key in spelling_features(forms[types[word]]):
                if key in self._rows or len(self._rows) >= capacity:
                    continue
                first = self._first_contexts.setdefault(key, context)
                if first != context or len(self._rows) < FREE_ROWS:
                    self._rows[key] = len(self._rows)
                    del self._first_contexts[key]
        if len(self._rows) > before:
            self._by_form = {}


@serialize_attr.register(FeatureRows)
def _save_rows(_: Any, rows: FeatureRows, name: str, model: Model) -> bytes:
    return rows.keys().astype("<u8").tobytes()


@deserialize_attr.register(FeatureRows)
def _load_rows(_: Any, data: bytes, name: str, model: Model) -> FeatureRows:
    return FeatureRows(np.frombuffer(data, "<u8"))


def SpellingEmbed(width: int, rows: int, rarity: float = 4.0) -> Model[Words, Floats]:
    """With a = rarity * dropout, a feature seen in n contexts is also dropped at a / (a + n)."""
    return Model(
        SPELLING,
        partial(forward, rarity=rarity),  # an attribute would be saved, and overrule the config
        init=init,
        dims={"nO": width, "nV": rows},
        params={"E": None},
        attrs={"features": FeatureRows(), "contexts": ContextCounts(rows), "dropout_rate": 0.0},
    )


def init(model: Model, X: Any = None, Y: Any = None) -> None:
    set_param(model, "E", normal(0.05, model.get_dim("nV"), model.get_dim("nO")))
    model.attrs.update(features=FeatureRows(), contexts=ContextCounts(model.get_dim("nV")))


def add_rows(encoder: Model, free: int) -> int:
    """Leave an encoder's table at least this many unused rows, and return its size.

    They are zeros, so a word changes only once it has been learned.
    """
    (model,) = (node for node in encoder.walk() if node.name == SPELLING)
    table, contexts = param(model, "E"), model.attrs["contexts"]
    if (more := len(model.attrs["features"]) + free - len(table)) > 0:
        set_param(model, "E", np.pad(table, ((0, more), (0, 0))))
        model._dims["nV"] = len(table) + more  # set_dim refuses a layer that has weights
        contexts.bits = np.insert(contexts.bits, [-1] * more, 0)
    return model.get_dim("nV")


def stop_adding_rows(model: Model) -> None:
    for node in model.walk():
        if node.name == SPELLING:
            node.attrs["features"].is_closed = True


def forward(
    model: Model, words: Words, is_train: bool, rarity: float
) -> tuple[Floats, Callable[[Floats], None]]:
    features: FeatureRows = model.attrs["features"]
    forms, types = words.types
    if is_train:
        features.learn(words, model.get_dim("nV"))
    rows = features.look_up(forms).take(types, axis=0)
    if is_train and (rate := model.attrs["dropout_rate"]):
        counts = model.attrs["contexts"].add(words, rows)
        # One draw for all of a word's features, since an unseen word lacks its rare ones together.
        weight = rarity * rate * (len(features) >= FREE_ROWS)
        is_unseen = np.random.random((len(rows), 1)) * (weight + counts) < weight
        rows[is_unseen | (np.random.random(rows.shape) < rate * DROPOUT_SHARES)] = -1
    # The LSTM's own weights and bias make a learned gain and bias needless here.
    Y = sum_rows(param(model, "E"), rows)
    scale = normalise_rows(Y, 1e-3)[:, None]

    def backprop(dY: Floats) -> None:
        centred = dY - dY.mean(axis=1, keepdims=True)
        d_sums = scale * (centred - Y * (dY * Y).mean(axis=1, keepdims=True))
        add_to_rows(grad(model, "E"), rows, d_sums)

    return Y, backprop
