"""Which products are made in integers, and the rounded copies of their weights."""

import weakref
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..._arrays import Floats
from .integers import MAX_INPUTS, Rounded, are_fast, sample_of
from .kernels import row_products

MIN_WEIGHTS = 16_000  # a smaller matrix is trained in floats, and stored finely
MIN_PREDICTING_WEIGHTS = 10_000  # a smaller product gains nothing
MIN_TRAINING_ROWS = 200  # fewer would not repay rounding the weights anew at each step

_copies: dict[int, tuple[float, Any]] = {}


def is_worth_rounding(W: Floats) -> bool:
    return W.size >= MIN_PREDICTING_WEIGHTS and are_fast()


def trains_in_integers(rows: int, weights: int) -> bool:
    """The error that rounding adds to a gradient is far less than a batch's own."""
    return MIN_TRAINING_ROWS <= rows <= MAX_INPUTS and weights >= MIN_WEIGHTS and are_fast()


def rounded_copy[Copy](make: Callable[..., Copy], *weights: Floats) -> Copy:
    """`make(*weights)`, kept while the first array lives.

    An update changes the weights in place, but all of them, so a sample shows it.
    """
    key = id(weights[0])
    sample = sample_of(weights)
    if key not in _copies:
        weakref.finalize(weights[0], _copies.pop, key, None)
    elif (kept := _copies[key])[0] == sample:
        return kept[1]
    _copies[key] = sample, (copy := make(*weights))
    return copy


def multiplier(W: Floats, b: Floats | None, is_train: bool) -> Callable[[Floats], Floats]:
    """From X to X @ W + b. At prediction, X may be `WordRows`."""
    if not is_train and is_worth_rounding(W):
        return rounded_copy(Rounded, W) if b is None else rounded_copy(Rounded, W, b)
    if not is_train and W.shape[1] == 1:
        return partial(_one_output, W, b)

    def multiply(X: Floats) -> Floats:
        if trains_in_integers(len(X), W.size):
            return Rounded(W, b)(X)
        Y = X[:] @ W
        if b is not None:
            Y += b
        return Y

    return multiply


def _one_output(W: Floats, b: Floats | None, X: Floats) -> Floats:
    """BLAS would take longer to start, and its result would depend on the batch."""
    Y = row_products(np.ascontiguousarray(X[:]), W.reshape(1, -1), np.zeros((len(X), 1), np.int32))
    return Y if b is None else np.add(Y, b, out=Y)


def weight_gradient(X: Floats, dY: Floats) -> Floats:
    """X.T @ dY"""
    if trains_in_integers(len(X), X.shape[1] * dY.shape[1]):
        return Rounded(dY, dithered=True)(X.T)
    return X.T @ dY


def input_gradient(dY: Floats, W: Floats) -> Floats:
    """dY @ W.T"""
    return Rounded(W.T)(dY) if trains_in_integers(len(dY), W.size) else dY @ W.T
