# cython: boundscheck=False, wraparound=False
"""The best legal sequence of BIO classes, by Viterbi.

Class 0 is outside any span; 2k + 1 begins a span of label k, and 2k + 2 goes on with one. Only
going on depends on the class before, so a word costs one step for each class.
"""

from libc.math cimport INFINITY
from libcpp.vector cimport vector

import numpy as np


def best_sequence(scores, starts):
    """A column of `scores` (words, classes) for each word. No span crosses one of the `starts`.

    A score of minus infinity rules a class out.
    """
    cdef const float[:, ::1] table = np.ascontiguousarray(scores, np.float32)
    cdef const int[::1] bounds = np.ascontiguousarray(starts, np.int32)
    cdef Py_ssize_t index, last = bounds.shape[0] - 1
    if table.shape[1] % 2 == 0:
        raise ValueError("scores need a column for no span, and two for each label")
    cdef bint is_valid = last >= 0 and bounds[0] == 0 and bounds[last] == table.shape[0]
    for index in range(last):
        is_valid &= bounds[index] <= bounds[index + 1]
    if not is_valid:
        raise ValueError("starts must rise from 0 to the number of words")
    result = np.zeros(table.shape[0], np.int32)
    cdef int[::1] classes = result
    with nogil:
        for index in range(last):
            if bounds[index] < bounds[index + 1]:
                _viterbi(&table[bounds[index], 0], bounds[index + 1] - bounds[index],
                         table.shape[1], &classes[bounds[index]])
    return result


cdef int _viterbi(const float *scores, size_t words, size_t width, int *classes) except -1 nogil:
    # totals[i, c]: the best score of words 0 to i in which word i has class c
    cdef vector[float] totals = vector[float](words * width)
    cdef float *row
    cdef float *before
    cdef size_t word, column
    for word in range(words):
        row = totals.data() + word * width
        for column in range(width):
            row[column] = scores[word * width + column]
        if word:
            # Totals are kept relative to the best before, which any other class may follow.
            before = row - width
            for column in range(2, width, 2):
                row[column] += max(before[column - 1], before[column]) - before[classes[word - 1]]
        else:
            for column in range(2, width, 2):
                row[column] = -INFINITY
        for column in range(width):
            if row[column] > row[classes[word]]:
                classes[word] = column
    for word in range(words - 1, 0, -1):
        column = classes[word]
        if column and column % 2 == 0:
            before = totals.data() + (word - 1) * width
            classes[word - 1] = column - (before[column - 1] >= before[column])
    return 0
