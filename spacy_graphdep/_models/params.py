"""A layer's parameters as NumPy arrays."""

import math
from typing import Any, NoReturn, cast

import numpy as np
from thinc.api import Model

from .._arrays import Floats
from .._errors import GraphdepError
from .numerics.kernels import random_mask


def param(model: Model, name: str) -> Floats:
    return model.get_param(name)  # type: ignore[return-value]


def set_param(model: Model, name: str, value: np.ndarray) -> None:
    model.set_param(name, cast(Any, value))


def grad(model: Model, name: str) -> Floats:
    """The parameter's gradient so far, to be added to in place."""
    if not model.has_grad(name):
        model.set_grad(name, cast(Any, np.zeros_like(param(model, name))))
    return cast(Floats, model.get_grad(name))


def refuse_backprop(gradient: object) -> NoReturn:
    raise ValueError("The layer keeps what its gradient needs only when is_train is true.")


def grow(
    model: Model, name: str, size: int, axis: int = 0, offset: float = 0, at: int | None = None
) -> None:
    """Make room for new classes along an axis, at its end or before `at`.

    Each starts as the mean of the others plus `offset`.
    """
    old = param(model, name)
    places = [old.shape[axis] if at is None else at] * (size - old.shape[axis])
    if not places:
        return
    pending = grad(model, name) if model.has_grad(name) else None
    mean = old.mean(axis=axis, keepdims=True) + np.float32(offset)
    set_param(model, name, np.ascontiguousarray(np.insert(old, places, mean, axis)))
    if pending is not None:
        model.set_grad(name, cast(Any, np.ascontiguousarray(np.insert(pending, places, 0, axis))))


def resize_output(model: Model, Y: Any) -> None:
    """Have each scorer in a model take new classes. `Y` has them all, the new ones last."""
    scorers = [node for node in model.walk() if "resize_output" in node.attrs]
    for scorer in scorers:
        scorer.attrs["resize_output"](scorer, Y)
    if not scorers:
        raise GraphdepError(f"The model {model.name} cannot take new labels: train it anew.")


def normal(scale: float, *shape: int) -> Floats:
    return np.random.normal(0, scale, shape).astype(np.float32)


def dropout_mask(rate: float, *shape: int) -> Floats:
    return random_mask(np.random.randint(2**31 - 1), rate, math.prod(shape)).reshape(shape)
