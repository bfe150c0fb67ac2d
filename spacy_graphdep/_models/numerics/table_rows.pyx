# cython: boundscheck=False, wraparound=False
"""Which rows of a layer's table its inputs pick."""

from libc.stdint cimport uint32_t, uint64_t

import numpy as np


def hashed_rows(const uint64_t[:, ::1] keys, uint32_t count):
    """Each key's row in a table of `count` rows."""
    cdef int[:, ::1] rows = np.empty((keys.shape[0], keys.shape[1]), np.int32)
    cdef Py_ssize_t i, j
    with nogil:
        for i in range(keys.shape[0]):
            for j in range(keys.shape[1]):
                rows[i, j] = hashed_row(keys[i, j], count)
    return rows.base


def slot_rows(const int[:, ::1] states, const int[::1] slots):
    """For each state's word in each slot, its row in a table with a row for each word and slot."""
    cdef int[:, ::1] rows = np.empty((states.shape[0], slots.shape[0]), np.int32)
    cdef Py_ssize_t i, j
    for j in range(slots.shape[0]):
        if not 0 <= slots[j] < states.shape[1]:
            raise IndexError("a slot must be a column of the states")
        for i in range(states.shape[0]):
            rows[i, j] = max(states[i, slots[j]] * slots.shape[0] + j, -1)
    return rows.base


def part_rows(const int[:, :] parts, int nodes, arcs, int first_shape):
    """For each part: a row for each of its first `nodes` columns, then one for its shape.

    Each node has a row for each column, after those of node -1. The shape has a bit for each of
    the (head, dependent) columns in `arcs`, which is set if that arc points left.
    """
    cdef int[:, ::1] rows = np.empty((parts.shape[0], nodes + 1), np.int32)
    cdef Py_ssize_t i
    cdef int j, bit, head, dep
    if not 0 <= nodes <= parts.shape[1]:
        raise IndexError("the parts have too few columns")
    with nogil:
        for i in range(parts.shape[0]):
            for j in range(nodes):
                rows[i, j] = (parts[i, j] + 1) * nodes + j
            rows[i, nodes] = first_shape
    for bit, (head, dep) in enumerate(arcs):
        if not (0 <= head < nodes and 0 <= dep < nodes):
            raise IndexError("an arc must join two of the nodes")
        with nogil:
            for i in range(parts.shape[0]):
                rows[i, nodes] += (parts[i, head] > parts[i, dep]) << bit
    return rows.base
