"""The sum of a hashed embedding for each of a row's sparse features."""

from collections.abc import Callable

import numpy as np
from thinc.api import Model

from ..._arrays import Floats, Hashes
from ..numerics.kernels import add_to_rows, sum_rows
from ..numerics.table_rows import hashed_rows
from ..params import grad, param, set_param

# Features are dropped at this share of the dropout rate, so that the encoder learns to do without.
DROPOUT_SHARE = 0.7


def FeatureEmbed(width: int, rows: int) -> Model[Hashes, Floats]:
    return Model(
        "graphdep_feature_embed",
        forward,
        init=init,
        dims={"nO": width, "nV": rows},
        params={"E": None},
        attrs={"dropout_rate": 0.0},
    )


def init(model: Model, X: None = None, Y: None = None) -> None:
    set_param(model, "E", np.zeros((model.get_dim("nV"), model.get_dim("nO")), np.float32))


def forward(model: Model, keys: Hashes, is_train: bool) -> tuple[Floats, Callable[[Floats], None]]:
    table = param(model, "E")
    rows = hashed_rows(keys, len(table))
    if is_train and (rate := model.attrs["dropout_rate"]):
        rows[np.random.random(rows.shape) < rate * DROPOUT_SHARE] = -1

    def backprop(dY: Floats) -> None:
        add_to_rows(grad(model, "E"), rows, dY)

    return sum_rows(table, rows), backprop
