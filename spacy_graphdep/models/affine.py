"""Y = XW + b, and the rectifier that may follow it."""

from collections.abc import Callable

import numpy as np
from thinc.api import Model

from ..arrays import Floats
from .params import grad, normal, param, set_param
from .rounding import product

LEAK = np.float32(0.1)


def Affine(*, gain: float = 1.0) -> Model[Floats, Floats]:
    """`gain` scales the first weights. Size the layer with `resize`."""
    return Model(
        "graphdep_affine",
        forward,
        params={"W": None, "b": None},
        attrs={"gain": gain},
    )


def resize(model: Model, inputs: int, outputs: int) -> None:
    """Give the layer fresh weights of a size."""
    set_param(model, "W", normal(model.attrs["gain"] / max(inputs, 1) ** 0.5, inputs, outputs))
    set_param(model, "b", np.zeros(outputs, np.float32))


def forward(model: Model, X: Floats, is_train: bool) -> tuple[Floats, Callable[[Floats], Floats]]:
    W = param(model, "W")
    Y = product(X, W, param(model, "b"), is_train)

    def backprop(dY: Floats) -> Floats:
        grad(model, "W")[...] += X.T @ dY
        grad(model, "b")[...] += dY.sum(axis=0)
        return dY @ W.T

    return Y, backprop


def rectify(X: Floats) -> tuple[Floats, Callable[[Floats], Floats]]:
    """A leaky rectifier, in place."""
    np.maximum(X, LEAK * X, out=X)
    return X, lambda dY: dY * ((X > 0) * (1 - LEAK) + LEAK)
