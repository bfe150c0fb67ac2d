"""One bidirectional LSTM layer over sequences laid end to end.

Thinc has an LSTM, but its gradient on the CPU is wrong.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from thinc.api import Model

from ..._arrays import Floats
from ..._packing import distinct
from ..numerics import integers, recurrence
from ..numerics.integers import Rounded
from ..numerics.rounding import (
    input_gradient,
    is_worth_rounding,
    multiplier,
    rounded_copy,
    trains_in_integers,
    weight_gradient,
)
from ..params import dropout_mask, grad, normal, param, refuse_backprop, set_param

BILSTM = "graphdep_bilstm"
MIN_WORDS_BY_TYPE = 200  # fewer repeat too seldom


def BiLSTM(inputs: int, width: int, dropout: float = 0.0) -> Model[tuple, Floats]:
    """The input is (vectors, starts). `dropout` drops recurrent weights, anew for each batch.

    A third input, if there is one, numbers the words alike whose vectors are equal.
    """
    return Model(
        BILSTM,
        partial(forward, dropout=dropout),
        init=init,
        dims={"nI": inputs, "nO": width},
        params={"W": None, "U": None, "b": None},
    )


def init(model: Model, X: Any = None, Y: Any = None) -> None:
    inputs, hidden = model.get_dim("nI"), model.get_dim("nO") // 2
    bias = np.zeros((2, 4, hidden), np.float32)
    bias[:, 1] = 1  # start by remembering
    set_param(model, "W", normal(0.7 / inputs**0.5, inputs, 8 * hidden))
    set_param(model, "U", _to_panels(normal(0.6 / hidden**0.5, 2, hidden, 4 * hidden)))
    set_param(model, "b", bias.ravel())


def forward(
    model: Model, batch: tuple, is_train: bool, dropout: float
) -> tuple[Floats, Callable[[Floats], Floats]]:
    X, starts, *types = batch
    W, U = param(model, "W"), param(model, "U")
    if not is_train and is_worth_rounding(W):
        directions = rounded_copy(_rounded_directions, W, U, param(model, "b"))
        if not types or len(X) < MIN_WORDS_BY_TYPE:
            return integers.bilstm(X, starts, directions), refuse_backprop
        firsts, rows = distinct(*types)
        return integers.bilstm(X[firsts], starts, directions, rows), refuse_backprop
    rate = dropout if is_train else 0
    mask = dropout_mask(rate, *U.shape) if rate else None
    if mask is not None:
        U = U * mask
    in_integers = is_train and trains_in_integers(len(X), U.size)
    gates = multiplier(W, param(model, "b"), is_train)(X)
    Y, cells = recurrence.forward(gates, U, starts, in_integers)

    def backprop(dY: Floats) -> Floats:
        transposed = _to_panels(_from_panels(U).transpose(0, 2, 1))
        recurrence.backward(gates, transposed, starts, cells, dY, in_integers)
        hidden = Y.shape[1] // 2
        # What each word's gates read: the output before it, and the output after it.
        before, after = np.roll(Y[:, :hidden], 1, axis=0), np.roll(Y[:, hidden:], -1, axis=0)
        before[starts[:-1]] = after[starts[1:] - 1] = 0
        # Each direction's gates meet all that they read in one product.
        both = np.stack(
            [
                weight_gradient(np.hstack([X, states]), d_gates)
                for states, d_gates in zip((before, after), np.hsplit(gates, 2))
            ]
        )
        dU = _to_panels(both[:, len(W) :])
        grad(model, "U")[...] += dU if mask is None else dU * mask
        grad(model, "W")[...] += np.hstack(list(both[:, : len(W)]))
        grad(model, "b")[...] += gates.sum(axis=0)
        return input_gradient(gates, W)

    return Y, backprop


def _rounded_directions(W: Floats, U: Floats, b: Floats) -> list[tuple[Rounded, Rounded]]:
    halves = zip(np.hsplit(W, 2), _from_panels(U), np.split(b, 2))
    return [(Rounded(inputs, bias), Rounded(recurrent)) for inputs, recurrent, bias in halves]


def _to_panels(matrices: Floats) -> Floats:
    panels = matrices.reshape(2, matrices.shape[1], -1, recurrence.PANEL_WIDTH)
    return np.ascontiguousarray(panels.transpose(0, 2, 1, 3))


def _from_panels(panels: Floats) -> Floats:
    return panels.transpose(0, 2, 1, 3).reshape(2, panels.shape[2], -1)
