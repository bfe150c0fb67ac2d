# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Forward-backward for the first pass's linear-chain CRF (li2011 section 4.1).

Unlike the textbook's, a message passes only through the tags whose probability so far reaches
`beam`. With a beam of 0 the result is exact.
"""

from libc.stdint cimport int32_t
from libcpp.vector cimport vector

import numpy as np

cdef float LOWEST = -30  # of a log potential, below its best: no product of two underflows


def _potentials(scores, axis):
    shifted = scores - scores.max(axis=axis, keepdims=True, initial=-np.inf)
    return np.exp(np.maximum(shifted, LOWEST), dtype=np.float32, order="C")


cdef inline void _normalise(float *values, Py_ssize_t size) noexcept nogil:
    cdef float total = 0
    cdef Py_ssize_t place
    for place in range(size):
        total += values[place]
    for place in range(size):
        values[place] /= total


cdef inline void _add(float *target, const float *source, float scale,
                      Py_ssize_t size) noexcept nogil:
    cdef Py_ssize_t place
    for place in range(size):
        target[place] += scale * source[place]


def chain_marginals(emissions, transitions, const int32_t[::1] starts, float beam):
    """P(tag) for each word, and the expected count of each transition [previous, next]."""
    cdef Py_ssize_t size = emissions.shape[1]
    if transitions.shape != (size, size) or not size or not 0 <= beam * size < 1:
        raise ValueError("Transitions must be (tags, tags), and the beam under 1 / tags.")
    if not len(starts) or starts[0] or starts[len(starts) - 1] != len(emissions) or (
        np.diff(starts) < 0
    ).any():
        raise ValueError("Sentence starts must rise from 0 to the number of words.")
    if not (np.isfinite(emissions).all() and np.isfinite(transitions).all()):
        raise ValueError("A tag score is NaN or infinite.")
    forward_array = np.zeros(emissions.shape, dtype=np.float32)
    counts_array = np.zeros((size, size), dtype=np.float32)
    cdef const float[:, ::1] emit = _potentials(emissions, 1)
    cdef const float[:, ::1] onward = _potentials(transitions, None)
    cdef const float[:, ::1] back = _potentials(transitions.T, None)
    cdef float[:, ::1] forward = forward_array, counts = counts_array
    cdef vector[float] backward = vector[float](size), ahead = vector[float](size)
    cdef vector[int32_t] alive
    cdef Py_ssize_t sentence, word, tag, first, last
    cdef int32_t following
    cdef float total
    with nogil:
        for sentence in range(starts.shape[0] - 1):
            first, last = starts[sentence], starts[sentence + 1] - 1
            # forward[i, t] = emit[i, t] * sum over s of forward[i - 1, s] * onward[s, t]
            for word in range(first, last + 1):
                for tag in range(size):
                    if word == first:
                        forward[word, tag] = 1
                    elif forward[word - 1, tag] >= beam:
                        _add(&forward[word, 0], &onward[tag, 0], forward[word - 1, tag], size)
                for tag in range(size):
                    forward[word, tag] *= emit[word, tag]
                _normalise(&forward[word, 0], size)
            # backward[i, s] = sum over t of onward[s, t] * emit[i + 1, t] * backward[i + 1, t]
            # Each row of `forward` turns into marginals once the pass has been there.
            backward.assign(size, 1)
            for word in range(last - 1, first - 1, -1):
                for tag in range(size):
                    ahead[tag] = backward[tag] * emit[word + 1, tag]
                _normalise(ahead.data(), size)
                backward.assign(size, 0)
                alive.clear()
                for tag in range(size):
                    if forward[word + 1, tag] >= beam:
                        alive.push_back(tag)
                        _add(backward.data(), &back[tag, 0], ahead[tag], size)
                for tag in range(size):
                    forward[word, tag] *= backward[tag]
                _normalise(&forward[word, 0], size)
                for tag in range(size):
                    if forward[word, tag] >= beam and backward[tag] > 0:
                        total = forward[word, tag] / backward[tag]
                        for following in alive:
                            counts[tag, following] += (
                                total * onward[tag, following] * ahead[following]
                            )
                _normalise(backward.data(), size)
    return forward_array, counts_array
