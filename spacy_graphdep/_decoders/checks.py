"""Checks on the arrays that reach the compiled decoders, which trust their input."""

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Flags, Floats, Ints
from .._errors import GraphdepError
from .._packing import owners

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
    if getattr(values, "dtype", None) != np.float32:
        with np.errstate(over="ignore"):
            values = np.asarray(values, np.float32)
    array = np.ascontiguousarray(values)
    _check_size(name, array, size)
    if np.count_nonzero(array < np.inf if may_rule_out else np.isfinite(array)) < array.size:
        raise GraphdepError(
            f"{name} hold NaN or infinite values. The model's weights may have diverged: "
            "train it again with a lower learning rate."
        )
    return array


def checked_starts(starts: ArrayLike) -> Ints:
    array = checked_ints("starts", starts)
    if not array.size or array[0] != 0 or np.count_nonzero(array[1:] <= array[:-1]):
        raise GraphdepError("starts must rise from 0, with at least one word in each sentence.")
    return array


def check_heads(starts: Ints, deps: Ints, heads: Ints) -> None:
    sentences = owners(starts)[deps]
    outside = (heads < starts[sentences]) | (heads >= starts[1:][sentences])
    if np.count_nonzero(outside):
        arc = outside.argmax()
        raise GraphdepError(f"Word {deps[arc]} has head {heads[arc]}, outside its sentence.")


def _check_size(name: str, array: np.ndarray, size: int | None) -> None:
    if size is not None and array.shape != (size,):
        raise GraphdepError(f"{name} must have shape ({size},), not {array.shape}.")
