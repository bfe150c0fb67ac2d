# cython: boundscheck=False, wraparound=False
"""The bridge to first_pass.hpp. pruning.py and lifting.py check the input."""

from libc.stdint cimport int32_t, uint8_t
from libcpp.vector cimport vector

import numpy as np

from .._packing cimport int_array


cdef extern from "first_pass.hpp" namespace "graphdep" nogil:
    bint has_crossing(const int32_t*, int, int) except +

    cdef cppclass Pruner:
        vector[int32_t] words
        vector[int32_t] choices
        bint add_tags(int, const float*, int, double, int, int) except +
        bint add_heads(int, int, const float*, const uint8_t*, double, int, bint) except +


def select_tags(const float[:, ::1] scores, double margin, int limit, const int32_t[::1] keep):
    """The surviving words and tags, and the first word left with none, or -1."""
    cdef Pruner pruner
    cdef int word, kept, failed = -1, n_tags = scores.shape[1]
    with nogil:
        for word in range(scores.shape[0]):
            kept = -1 if keep is None else keep[word]
            if not pruner.add_tags(word, &scores[word, 0], n_tags, margin, limit, kept):
                failed = word
                break
    return int_array(pruner.words), int_array(pruner.choices), failed


def count_cells(const int32_t[::1] starts):
    """Of the sentences' n by n blocks."""
    cdef Py_ssize_t sentence, n, cells = 0
    for sentence in range(starts.shape[0] - 1):
        n = starts[sentence + 1] - starts[sentence]
        cells += n * n
    return cells


def select_heads(
    const int32_t[::1] starts,
    const float[::1] blocks,
    const uint8_t[::1] allowed,
    double margin,
    int limit,
    bint projective,
):
    """The surviving dependents and heads, and the first sentence left with no tree, or -1."""
    cdef Pruner pruner
    cdef int sentence, n, failed = -1
    cdef Py_ssize_t cell = 0
    cdef const uint8_t* forest = NULL
    with nogil:
        for sentence in range(starts.shape[0] - 1):
            n = starts[sentence + 1] - starts[sentence]
            if allowed is not None:
                forest = &allowed[cell]
            if not pruner.add_heads(
                starts[sentence], n, &blocks[cell], forest, margin, limit, projective
            ):
                failed = sentence
                break
            cell += <Py_ssize_t>n * n
    return int_array(pruner.words), int_array(pruner.choices), failed


def find_crossings(const int32_t[::1] starts, const int32_t[::1] heads):
    crossing = np.zeros(starts.shape[0] - 1, dtype=np.uint8)
    cdef uint8_t[::1] out = crossing
    cdef int sentence, start
    with nogil:
        for sentence in range(out.shape[0]):
            start = starts[sentence]
            out[sentence] = has_crossing(&heads[start], starts[sentence + 1] - start, start)
    return crossing.view(np.bool_)
