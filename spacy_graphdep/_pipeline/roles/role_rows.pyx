# cython: wraparound=False
"""Steps on the rows of `RolePairs`, before and after the assignment."""

from libc.stdint cimport int32_t
from libcpp.vector cimport vector

import numpy as np

from ..._packing cimport float_array, int_array

cdef int[8] DISTANCES = [1, 2, 3, 4, 6, 9, 14, 22]


def distance_steps(offsets):
    """A small number for each side and rough distance. Saved models depend on them."""
    cdef const int32_t[:] distances = np.asarray(offsets, np.int32)
    cdef vector[int32_t] steps = vector[int32_t](distances.shape[0])
    cdef Py_ssize_t row
    cdef int k, step, distance
    for row in range(distances.shape[0]):
        distance, step = distances[row], 8
        for k in range(8):
            step += (distance >= DISTANCES[k]) - (distance <= -DISTANCES[k])
        steps[row] = step
    return int_array(steps)


def rival_rows(const float[:, ::1] scores, const int32_t[::1] starts):
    """The rows whose best column is not the first, where each predicate's start, and their scores.

    A row that holds a NaN is among them, so that it is not passed over.
    """
    cdef vector[int32_t] rows, firsts = vector[int32_t](1)
    cdef vector[float] kept
    cdef Py_ssize_t predicate, row, column, width = scores.shape[1]
    cdef const float* own
    cdef int better
    with nogil:
        for predicate in range(starts.shape[0] - 1):
            for row in range(starts[predicate], starts[predicate + 1]):
                own, better = &scores[row, 0], 0
                for column in range(width):
                    better += not own[column] <= own[0]
                if better:
                    rows.push_back(row)
                    kept.insert(kept.end(), own, own + width)
            firsts.push_back(rows.size())
    return int_array(rows), int_array(firsts), float_array(kept, width)


def granted_rows(const int32_t[::1] rows, const int32_t[::1] columns, const float[:, ::1] probs):
    """Of the rivals that got a column other than the first: their rows, columns and chances."""
    cdef vector[int32_t] kept, roles
    cdef vector[float] chances
    cdef Py_ssize_t rival
    for rival in range(rows.shape[0]):
        if columns[rival]:
            kept.push_back(rows[rival])
            roles.push_back(columns[rival])
            chances.push_back(probs[rival, columns[rival]])
    return int_array(kept), int_array(roles), float_array(chances)
