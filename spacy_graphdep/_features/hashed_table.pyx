# cython: boundscheck=False, wraparound=False, initializedcheck=False, auto_pickle=False
"""Hashing, scoring and updating fused over one flat array of weights."""

from libc.math cimport fabs
from libc.stdint cimport int64_t, uint32_t
from libcpp.vector cimport vector

from .hashing cimport Features
from .learning cimport History, average, mass, prefetch, step

import numpy as np

cdef float NEGLIGIBLE = 2e-3  # a row with no larger gradient is skipped

cdef enum:
    LOOKAHEAD = 16


cdef class HashedTable:
    """The kernel of `HashedWeights`."""

    cdef readonly object weights
    cdef object cached  # the averages, until the next step
    cdef History *histories  # null until the first update
    cdef float[::1] history_memory  # from NumPy, which asks for huge pages
    cdef vector[uint32_t] pending
    cdef int64_t steps
    cdef int shift

    def __init__(self, weights):
        bits = len(weights).bit_length() - 1
        if not 0 < bits < 32 or len(weights) != 1 << bits:
            raise ValueError("The number of weights must be a power of two.")
        self.weights = self.cached = weights
        self.shift = 32 - bits

    def scores(self, Features features not None, const float[::1] weights):
        if len(weights) != len(self.weights):
            raise ValueError("These are not the table's weights.")
        features.prepare()
        result = np.zeros(features.rows, dtype=np.float32)
        cdef float[::1] scores = result
        cdef vector[uint32_t] hashes = vector[uint32_t](features.most_hashes)
        cdef vector[uint32_t] ahead = hashes
        cdef Py_ssize_t row, place, count = 0, count_ahead = 0
        cdef float total
        with nogil:
            # Each row is hashed one turn early, so that its weights are in the cache by then.
            for row in range(-1, features.rows):
                if row + 1 < features.rows:
                    count_ahead = features.hash_row(row + 1, ahead.data())
                    for place in range(count_ahead):
                        prefetch(&weights[ahead[place] >> self.shift])
                if row >= 0:
                    total = 0
                    for place in range(count):
                        total += weights[hashes[place] >> self.shift]
                    scores[row] = total
                hashes.swap(ahead)
                count = count_ahead
        return result

    def accumulate(self, Features features not None, const float[::1] gradient):
        if gradient.shape[0] != features.rows:
            raise ValueError("The gradient must have the shape of the scores.")
        features.prepare()
        if not self.histories:
            self.history_memory = np.zeros(len(self.weights) * sizeof(History) // 4, np.float32)
            self.histories = <History *>&self.history_memory[0]
        cdef vector[uint32_t] hashes = vector[uint32_t](features.most_hashes)
        cdef Py_ssize_t row, place, count
        cdef History *history
        with nogil:
            for row in range(features.rows):
                if fabs(gradient[row]) <= NEGLIGIBLE:
                    continue
                count = features.hash_row(row, hashes.data())
                for place in range(count):
                    hashes[place] >>= self.shift
                    prefetch(&self.histories[hashes[place]])
                for place in range(count):
                    history = &self.histories[hashes[place]]
                    if history.gradient == 0:
                        self.pending.push_back(hashes[place])
                    history.gradient += gradient[row]

    def step(self, float rate, float damping):
        cdef float[::1] weights = self.weights
        cdef float mass_before = mass(self.steps)
        cdef size_t place, index
        with nogil:
            for place in range(self.pending.size()):
                if place + LOOKAHEAD < self.pending.size():
                    prefetch(&weights[self.pending[place + LOOKAHEAD]])
                    prefetch(&self.histories[self.pending[place + LOOKAHEAD]])
                index = self.pending[place]
                step(weights[index], self.histories[index], rate, damping, mass_before)
        self.pending.clear()
        self.steps += 1
        if self.histories:
            self.cached = None

    def averages(self, float floor):
        if self.cached is not None:
            return self.cached
        result = np.empty_like(self.weights)
        cdef float[::1] averages = result, weights = self.weights
        cdef float inverse_mass = 1 / mass(self.steps)
        cdef Py_ssize_t index
        with nogil:
            for index in range(weights.shape[0]):
                averages[index] = average(
                    weights[index], self.histories[index].lag, inverse_mass, floor
                )
        self.cached = result
        return result
