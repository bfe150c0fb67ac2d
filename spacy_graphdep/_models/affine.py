"""Y = XW + b, and the rectifier that may follow it."""

from collections.abc import Callable

import numpy as np
from thinc.api import Model

from .._arrays import Floats
from .numerics.kernels import scale_where_negative
from .numerics.rounding import input_gradient, multiplier, weight_gradient
from .params import grad, grow, normal, param, set_param

LEAK = 0.1
NEW_CLASS_HANDICAP = 2.0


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


def add_outputs(model: Model, outputs: int) -> None:
    """Each new output starts below the mean of the others, so it changes no best class."""
    new = range(len(param(model, "b")), outputs)
    model.attrs["untaught"] = [*model.attrs.get("untaught", ()), *new]
    grow(model, "W", outputs, axis=1)
    grow(model, "b", outputs, offset=-NEW_CLASS_HANDICAP)


def forward(model: Model, X: Floats, is_train: bool) -> tuple[Floats, Callable[[Floats], Floats]]:
    W = param(model, "W")
    Y = multiplier(W, param(model, "b"), is_train)(X)

    def backprop(dY: Floats) -> Floats:
        grad(model, "W")[...] += weight_gradient(X, dY)
        grad(model, "b")[...] += dY.sum(axis=0)
        dX = input_gradient(dY, W)
        if model.attrs.get("untaught"):
            _start_from_rivals(model, dY)
        return dX

    return Y, backprop


def _start_from_rivals(model: Model, dY: Floats) -> None:
    """When a new class is first asked for, copy the classes that were chosen in its place.

    From the mean of all classes, it would take hundreds of steps to catch up with those.
    """
    W, b = param(model, "W"), param(model, "b")
    for output in list(model.attrs["untaught"]):
        rivals = np.maximum(dY[dY[:, output] < -0.5], 0).sum(axis=0)
        if total := rivals.sum():
            W[:, output], b[output] = W @ rivals / total, b @ rivals / total - NEW_CLASS_HANDICAP
            model.attrs["untaught"].remove(output)


def rectify(X: Floats) -> tuple[Floats, Callable[[Floats], Floats]]:
    """A leaky rectifier, in place."""
    return scale_where_negative(X, X, LEAK), lambda dY: scale_where_negative(dY.copy(), X, LEAK)


def halves(X: Floats) -> tuple[Floats, Floats]:
    """`np.hsplit(X, 2)`, which takes ten times as long."""
    return X[:, : X.shape[1] // 2], X[:, X.shape[1] // 2 :]
