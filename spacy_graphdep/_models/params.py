"""A layer's parameters as NumPy arrays."""

import math
from typing import Any, cast

import numpy as np
from thinc.api import Model

from .._arrays import Floats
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


def normal(scale: float, *shape: int) -> Floats:
    return np.random.normal(0, scale, shape).astype(np.float32)


def dropout_mask(rate: float, *shape: int) -> Floats:
    return random_mask(np.random.randint(2**31 - 1), rate, math.prod(shape)).reshape(shape)
