# cython: boundscheck=False, wraparound=False
"""The arithmetic of packed batches, in which sequences lie end to end.

Compiled, because NumPy's several calls for each would cost a short sentence more than its model.
"""

from libc.stdint cimport int32_t, uint64_t
from libcpp.vector cimport vector

import numpy as np

cdef object empty = np.empty, as_array = np.ascontiguousarray
cdef object INT32 = np.dtype(np.int32), UINT64 = np.dtype(np.uint64)
cdef uint64_t GOLDEN = 0x9E3779B97F4A7C15ULL


cdef const int32_t[::1] _checked_starts(starts) except *:
    cdef const int32_t[::1] bounds = as_array(starts, INT32)
    cdef Py_ssize_t k
    cdef bint rises = bounds.shape[0] and bounds[0] == 0
    for k in range(1, bounds.shape[0]):
        rises &= bounds[k] >= bounds[k - 1]
    if not rises:
        raise ValueError("starts must rise from 0")
    return bounds


def offsets(lengths):
    """Where each sequence starts, then the total."""
    cdef const int32_t[::1] sizes = as_array(lengths, INT32)
    cdef int32_t[::1] starts = empty(sizes.shape[0] + 1, INT32)
    cdef Py_ssize_t k
    starts[0] = 0
    for k in range(sizes.shape[0]):
        starts[k + 1] = starts[k] + sizes[k]
    return starts.base


def owners(starts):
    """For each element, the number of its sequence."""
    cdef const int32_t[::1] bounds = _checked_starts(starts)
    cdef int32_t[::1] out = empty(bounds[bounds.shape[0] - 1], INT32)
    cdef int32_t sequence, k
    with nogil:
        for sequence in range(bounds.shape[0] - 1):
            for k in range(bounds[sequence], bounds[sequence + 1]):
                out[k] = sequence
    return out.base


def ranges(firsts, lengths):
    """The ranges from each first, of each length, end to end."""
    cdef const int32_t[::1] lows = as_array(firsts, INT32)
    cdef const int32_t[::1] bounds = _checked_starts(offsets(lengths))
    if lows.shape[0] != bounds.shape[0] - 1:
        raise ValueError("each range needs a first and a length")
    cdef int32_t[::1] out = empty(bounds[lows.shape[0]], INT32)
    cdef int32_t sequence, k
    with nogil:
        for sequence in range(lows.shape[0]):
            for k in range(bounds[sequence], bounds[sequence + 1]):
                out[k] = lows[sequence] + k - bounds[sequence]
    return out.base


def block_rows(starts):
    """Where each word's row starts in the sentences' n by n blocks, then the number of cells."""
    cdef const int32_t[::1] bounds = _checked_starts(starts)
    cdef int32_t[::1] rows = empty(bounds[bounds.shape[0] - 1] + 1, INT32)
    cdef int32_t sentence, word
    cdef long long cell = 0
    rows[0] = 0
    for sentence in range(bounds.shape[0] - 1):
        for word in range(bounds[sentence], bounds[sentence + 1]):
            cell += bounds[sentence + 1] - bounds[sentence]
            rows[word + 1] = cell
    if cell >= 2**31:
        raise OverflowError("the sentences' blocks have too many cells")
    return rows.base


def block_cells(starts):
    """The (dependent, head) of each cell of the blocks."""
    rows = block_rows(starts)
    firsts = np.asarray(starts)[owners(starts)]
    return owners(rows), ranges(firsts, rows[1:] - rows[: len(rows) - 1])


def block_index(starts, deps, heads):
    """Where arcs stand in the blocks."""
    return (block_rows(starts)[: starts[len(starts) - 1]] - starts[owners(starts)])[deps] + heads


def distinct(values):
    """Where each distinct value first stands, in order, and each element's index among those."""
    cdef const uint64_t[:] keys = np.asarray(values, UINT64)
    cdef int32_t[::1] firsts = empty(keys.shape[0], INT32), inverse = empty(keys.shape[0], INT32)
    cdef int32_t count = 0, bits = 1
    cdef Py_ssize_t k
    cdef size_t place
    while (<Py_ssize_t>1 << bits) < 2 * keys.shape[0]:
        bits += 1
    cdef vector[int32_t] table = vector[int32_t](<size_t>1 << bits, -1)
    with nogil:
        for k in range(keys.shape[0]):
            place = (keys[k] * GOLDEN) >> (64 - bits)
            while table[place] >= 0 and keys[firsts[table[place]]] != keys[k]:
                place = (place + 1) & (table.size() - 1)
            if table[place] < 0:
                table[place], firsts[count] = count, k
                count += 1
            inverse[k] = table[place]
    return firsts.base[:count], inverse.base


def mix(*columns):
    """A hash of each row of some columns. Saved models depend on it."""
    cdef uint64_t[::1] mixed = np.zeros(len(columns[0]), UINT64)
    cdef const uint64_t[:] values
    cdef Py_ssize_t k
    for column in columns:
        values = column.astype(UINT64, copy=False)
        if values.shape[0] != mixed.shape[0]:
            raise ValueError("the columns must be of one length")
        with nogil:
            for k in range(mixed.shape[0]):
                mixed[k] = (mixed[k] + values[k] + 1) * GOLDEN
                mixed[k] ^= mixed[k] >> 29
    return mixed.base


def columns_of(*columns):
    """Some columns of integers side by side, in 32 bits."""
    table = empty((len(columns[0]), len(columns)), INT32)
    for place, column in enumerate(columns):
        table[:, place] = column
    return table
