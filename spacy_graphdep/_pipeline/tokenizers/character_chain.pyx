# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""The loops of the word segmenter's CRF. A feature is a row of weights, one for each state."""

from libc.math cimport INFINITY, fabsf, sqrtf
from libc.stdint cimport int8_t, int32_t, uint8_t
from libcpp.vector cimport vector

import numpy as np

ctypedef fused Weight:
    float
    int8_t


cdef _check_rows(rows, Py_ssize_t count):
    if rows.size and np.asarray(rows).max() >= count:
        raise ValueError("A feature lies outside the table of weights.")


def state_scores(const Weight[:, ::1] weights, const int32_t[:, ::1] rows):
    """(characters, states): the sum of each character's `rows` of weights. -1 is no row."""
    _check_rows(rows, weights.shape[0])
    result = np.zeros((rows.shape[0], weights.shape[1]), np.float32)
    cdef float[:, ::1] scores = result
    cdef Py_ssize_t place, feature, state, states = weights.shape[1]
    cdef const Weight *row
    cdef float *sums
    with nogil:
        for place in range(rows.shape[0]):
            sums = &scores[place, 0]
            for feature in range(rows.shape[1]):
                if rows[place, feature] >= 0:
                    row = &weights[rows[place, feature], 0]
                    for state in range(states):
                        sums[state] += row[state]
    return result


def adagrad_step(float[:, ::1] weights, float[:, ::1] squares, const int32_t[:, ::1] rows,
                 const float[:, ::1] d_scores, float rate, float least):
    """Learn from the gradient of `state_scores`, but for its values under `least`."""
    _check_rows(rows, min(weights.shape[0], squares.shape[0]))
    if d_scores.shape[0] != rows.shape[0] or not (
        weights.shape[1] == squares.shape[1] == d_scores.shape[1]
    ):
        raise ValueError("The gradient must be (characters, states).")
    cdef Py_ssize_t place, feature, state, row
    cdef float gradient
    with nogil:
        for place in range(rows.shape[0]):
            for state in range(d_scores.shape[1]):
                gradient = d_scores[place, state]
                if fabsf(gradient) < least:
                    continue
                for feature in range(rows.shape[1]):
                    row = rows[place, feature]
                    if row >= 0:
                        squares[row, state] += gradient * gradient
                        weights[row, state] -= rate * gradient / sqrtf(squares[row, state])


def best_states(const float[:, ::1] scores, const float[:, ::1] transitions):
    """Viterbi: a state for each row of `scores`. `transitions` is [previous, next]."""
    cdef Py_ssize_t length = scores.shape[0], states = scores.shape[1]
    if not 0 < states <= 256 or not transitions.shape[0] == transitions.shape[1] == states:
        raise ValueError("Transitions must be (states, states), with 1 to 256 states.")
    result = np.zeros(length, np.uint8)
    cdef uint8_t[::1] path = result
    # totals[i, t]: the best score of places 0 to i that ends in t, less the best of place i - 1
    cdef vector[float] table = vector[float](length * states)
    cdef float *totals
    cdef const float *onward
    cdef float before, total, best
    cdef Py_ssize_t place, previous, state
    with nogil:
        for place in range(length):
            totals = table.data() + place * states
            for state in range(states if place else 0):
                totals[state] = -INFINITY
            for previous in range(states if place else 0):
                before = totals[previous - states] - totals[path[place - 1] - states]
                onward = &transitions[previous, 0]
                for state in range(states):
                    totals[state] = max(totals[state], before + onward[state])
            for state in range(states):
                totals[state] += scores[place, state]
                if totals[state] > totals[path[place]]:
                    path[place] = state
        for place in range(length - 2, -1, -1):
            totals, state = table.data() + place * states, path[place + 1]
            best = totals[path[place]] + transitions[path[place], state]
            for previous in range(states):
                total = totals[previous] + transitions[previous, state]
                if total > best:
                    best, path[place] = total, previous
    return result
