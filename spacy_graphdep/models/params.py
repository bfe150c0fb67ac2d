"""A layer's parameters as NumPy arrays."""

from typing import Any, cast

import numpy as np
from thinc.api import Model

from ..arrays import Floats


def param(model: Model, name: str) -> Floats:
    return cast(Floats, model.get_param(name))


def set_param(model: Model, name: str, value: np.ndarray) -> None:
    model.set_param(name, cast(Any, value))


def grad(model: Model, name: str) -> Floats:
    """The parameter's gradient so far, to be added to in place."""
    if not model.has_grad(name):
        model.set_grad(name, cast(Any, np.zeros_like(param(model, name))))
    return cast(Floats, model.get_grad(name))


def normal(scale: float, *shape: int) -> Floats:
    return np.random.normal(0, scale, shape).astype(np.float32)


def dropout_mask(rate: float, *shape: int) -> Floats:
    return (np.random.random(shape) >= rate) * np.float32(1 / (1 - rate))
