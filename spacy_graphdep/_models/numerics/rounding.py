"""Which products are made in integers, and the rounded copies of their weights."""

import weakref
from collections.abc import Callable
from typing import Any, TypeVar

from ..._arrays import Floats
from .integers import Rounded, are_fast, sample_of

Copy = TypeVar("Copy")

MIN_WEIGHTS = 16_000  # a smaller product gains nothing

_copies: dict[int, tuple[float, Any]] = {}


def is_worth_rounding(W: Floats) -> bool:
    return W.size >= MIN_WEIGHTS and are_fast()


def rounded_copy(make: Callable[..., Copy], *weights: Floats) -> Copy:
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
    """From X to X @ W + b."""
    if not is_train and is_worth_rounding(W):
        return rounded_copy(Rounded, W) if b is None else rounded_copy(Rounded, W, b)

    def multiply(X: Floats) -> Floats:
        Y = X @ W
        if b is not None:
            Y += b
        return Y

    return multiply
