"""Checks on the arrays that reach the compiled decoders, which trust their input."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Flags, Floats, Ints
from ..errors import GraphdepError

_INT32 = np.iinfo(np.int32)


def checked_ints(name: str, values: ArrayLike, size: int | None = None) -> Ints:
    array = np.asarray(values)
    if array.ndim != 1 or (array.size and array.dtype.kind not in "iu"):
        raise GraphdepError(f"{name} must be a flat array of integers.")
    _check_size(name, array, size)
    if array.dtype != np.int32 and ((array < _INT32.min) | (array > _INT32.max)).any():
        raise GraphdepError(f"{name} must fit in 32 bits.")
    return np.ascontiguousarray(array, dtype=np.int32)


def checked_flags(name: str, values: ArrayLike, size: int) -> Flags:
    array = np.asarray(values)
    if array.dtype != np.bool_:
        raise GraphdepError(f"{name} must be an array of booleans, not of {array.dtype}.")
    _check_size(name, array, size)
    return np.ascontiguousarray(array)


def checked_scores(
    name: str, values: ArrayLike, size: int | None, *, may_rule_out: bool = False
) -> Floats:
    """With `may_rule_out`, minus infinity is a valid score."""
    with np.errstate(over="ignore"):
        array = np.ascontiguousarray(values, dtype=np.float32)
    _check_size(name, array, size)
    if not (array < np.inf if may_rule_out else np.isfinite(array)).all():
        raise GraphdepError(
            f"{name} hold NaN or infinite values. The model's weights may have diverged: "
            "train it again with a lower learning rate."
        )
    return array


def checked_starts(starts: ArrayLike) -> Ints:
    array = checked_ints("starts", starts)
    if not array.size or array[0] != 0 or (array[1:] <= array[:-1]).any():
        raise GraphdepError("starts must rise from 0, with at least one word in each sentence.")
    return array


def check_heads(starts: Ints, deps: Ints, heads: Ints) -> None:
    lengths = np.diff(starts)
    first, last = np.repeat(starts[:-1], lengths), np.repeat(starts[1:], lengths)
    outside = (heads < first[deps]) | (heads >= last[deps])
    if outside.any():
        arc = outside.argmax()
        raise GraphdepError(f"Word {deps[arc]} has head {heads[arc]}, outside its sentence.")


def _check_size(name: str, array: np.ndarray, size: int | None) -> None:
    if size is not None and array.shape != (size,):
        raise GraphdepError(f"{name} must have shape ({size},), not {array.shape}.")
