# cython: wraparound=False
"""Checks on the arrays that reach the compiled decoders, which trust their input."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t
from libcpp.vector cimport vector

import numpy as np

from .._packing cimport int_array

from .._errors import GraphdepError

cdef object as_array = np.asarray, in_one_piece = np.ascontiguousarray
cdef object INT32 = np.dtype(np.int32), FLOAT = np.dtype(np.float32)


def checked_ints(name, values, size=None):
    array = as_array(values)
    cdef bint is_narrow = array.dtype is INT32
    if array.ndim != 1 or not (is_narrow or array.dtype.kind in "iu" or not array.size):
        raise GraphdepError(f"{name} must be a flat array of integers.")
    _check_size(name, array, size)
    if not is_narrow and ((array < -(2**31)) | (array >= 2**31)).any():
        raise GraphdepError(f"{name} must fit in 32 bits.")
    return in_one_piece(array, INT32)


def checked_flags(name, values, size):
    array = as_array(values)
    if array.dtype != np.bool_:
        raise GraphdepError(f"{name} must be an array of booleans, not of {array.dtype}.")
    _check_size(name, array, size)
    return in_one_piece(array)


def checked_scores(name, values, size, *, bint may_rule_out=False):
    """With `may_rule_out`, minus infinity is a valid score."""
    if getattr(values, "dtype", None) is not FLOAT:
        with np.errstate(over="ignore"):
            values = as_array(values, FLOAT)
    array = in_one_piece(values)
    _check_size(name, array, size)
    cdef const float[::1] flat = array.ravel()
    if flat.shape[0] and _count_faults(&flat[0], flat.shape[0], may_rule_out):
        raise GraphdepError(
            f"{name} hold NaN or infinite values. The model's weights may have diverged: "
            "train it again with a lower learning rate."
        )
    return array


cdef int _count_faults(const float* scores, Py_ssize_t size, int may_rule_out) noexcept nogil:
    cdef Py_ssize_t k
    cdef int too_high = 0, too_low = 0
    for k in range(size):
        too_high += not scores[k] < INFINITY
        too_low += scores[k] == -INFINITY
    return too_high if may_rule_out else too_high + too_low


def checked_starts(starts):
    array = checked_ints("starts", starts)
    cdef const int32_t[::1] bounds = array
    cdef Py_ssize_t k
    cdef bint rises = bounds.shape[0] and bounds[0] == 0
    for k in range(1, bounds.shape[0]):
        rises &= bounds[k] > bounds[k - 1]
    if not rises:
        raise GraphdepError("starts must rise from 0, with at least one word in each sentence.")
    return array


def check_heads(const int32_t[::1] starts, deps, heads):
    """The dependents are in rising order."""
    cdef const int32_t[:] lower = as_array(deps, INT32), upper = heads
    cdef Py_ssize_t arc, sentence = 0
    for arc in range(lower.shape[0]):
        while starts[sentence + 1] <= lower[arc]:
            sentence += 1
        if not starts[sentence] <= upper[arc] < starts[sentence + 1]:
            raise GraphdepError(f"Word {lower[arc]} has head {upper[arc]}, outside its sentence.")


def first_of_each_word(name, const int32_t[::1] words, Py_ssize_t n_words):
    """Where each word's run starts in a sorted column of words, then the column's length."""
    cdef vector[int32_t] firsts
    cdef Py_ssize_t k, seen = 0
    cdef bint is_sorted = True
    for k in range(words.shape[0]):
        if words[k] == seen:
            firsts.push_back(k)
            seen += 1
        is_sorted &= words[k] == seen - 1 >= 0
    if not is_sorted or seen != n_words:
        raise GraphdepError(
            f"The lattice's {name} must be sorted, and name each of its {n_words} words at least "
            "once and no other."
        )
    firsts.push_back(words.shape[0])
    return int_array(firsts)


cdef _check_size(name, array, size):
    if size is not None and array.shape != (size,):
        raise GraphdepError(f"{name} must have shape ({size},), not {array.shape}.")
