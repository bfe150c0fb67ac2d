# cython: boundscheck=False, wraparound=False, auto_pickle=False
"""Weights rounded to integers, and the layers that predict with them. See `integers.hpp`."""

from libc.stdint cimport int8_t, int32_t, uint8_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

import numpy as np

from . cimport simd

from .recurrence import longest_first


cdef extern from "integers.hpp" nogil:
    const int PANEL, GROUP, TILE, ZERO, PORTABLE

    cdef struct Sequences:
        const int* firsts
        const int* lengths
        int count

    cdef struct IntegerMatrix:
        const int8_t* panels
        const int32_t* bases
        const float* steps
        const uint8_t* small
        int groups
        int columns

    void integer_affine(int, const float*, ptrdiff_t, int, IntegerMatrix, const float*, float*,
                        uint8_t*)
    void integer_lstm(int, Sequences, int, const float*, int, IntegerMatrix, IntegerMatrix,
                      const float*, float*) except +


cdef enum:
    SAMPLES = 4


def are_fast():
    return simd.level != PORTABLE


def sample_of(arrays):
    """A sum of some entries of each array, at even steps."""
    cdef const float[::1] values
    cdef double total = 0
    cdef Py_ssize_t k, step
    for array in arrays:
        values = array.ravel()
        step = values.shape[0] // SAMPLES | 1
        for k in range((values.shape[0] + step - 1) // step):
            total += values[k * step] * (1 + 0.1 * k)
    return total


cdef _aligned_copy(array):
    """A load that straddles two cache lines costs double."""
    space = np.empty(array.size + 64, np.int8)
    start = -space.ctypes.data % 64
    space[start : start + array.size] = array.ravel()
    return space[start : start + array.size]


cdef _small_groups(counts):
    """For each panel and group, whether any inputs keep its and the next's sums within 16 bits."""
    groups, panels = len(counts) // GROUP, counts.shape[1] // PANEL
    small = np.zeros((groups, panels), bool)
    small[: groups - 1] = True
    for signed in (counts, -counts):
        pairs = np.maximum(signed, 0).reshape(groups, 2, 2, panels, PANEL).sum(2, dtype=np.int16)
        most = (pairs[: groups - 1] + pairs[1:]).max(axis=(1, 3))
        small[: groups - 1] &= most <= 32767 // 255
    return small.T.ravel().view(np.uint8)


cdef class Rounded:
    """X @ W + b, with W's columns in 7 bits."""

    cdef IntegerMatrix matrix
    cdef const int8_t[::1] panels
    cdef const int32_t[::1] bases
    cdef const float[::1] steps, bias
    cdef const uint8_t[::1] small
    cdef readonly int inputs, outputs

    def __init__(self, W, b=None):
        self.inputs, self.outputs = W.shape
        if not W.size or b is not None and np.shape(b) != (self.outputs,):
            raise ValueError("the weights must not be empty, and need a bias for each column")
        padding = (0, -self.inputs % GROUP), (0, -self.outputs % PANEL)
        W = np.pad(W, padding)
        steps = np.maximum(np.abs(W).max(axis=0), np.float32(1e-20)) / np.float32(63)
        counts = np.rint(W / steps).astype(np.int8)
        self.steps = steps
        self.bias = np.pad(np.zeros(self.outputs, np.float32) if b is None else b, padding[1])
        self.bases = -ZERO * counts.sum(axis=0, dtype=np.int32)
        self.panels = _aligned_copy(
            counts.reshape(-1, GROUP, W.shape[1] // PANEL, PANEL).transpose(2, 0, 3, 1)
        )
        self.small = _small_groups(counts)
        self.matrix = IntegerMatrix(
            &self.panels[0], &self.bases[0], &self.steps[0], &self.small[0], len(W) // GROUP,
            W.shape[1]
        )

    def __call__(self, X):
        cdef const float[:, ::1] rows = np.ascontiguousarray(X, np.float32)
        if rows.shape[1] != self.inputs:
            raise ValueError(f"the input has {rows.shape[1]} columns, not {self.inputs}")
        result = np.empty((rows.shape[0], self.outputs), np.float32)
        cdef float[:, ::1] out = result
        # The product is as wide as whole panels.
        cdef Py_ssize_t row, width = self.matrix.columns
        cdef vector[float] padded = vector[float]((width > self.outputs) * rows.shape[0] * width)
        cdef vector[uint8_t] scratch = vector[uint8_t](TILE * GROUP * self.matrix.groups)
        with nogil:
            integer_affine(simd.level, &rows[0, 0], rows.shape[0], self.inputs, self.matrix,
                           &self.bias[0], padded.data() if padded.size() else &out[0, 0],
                           scratch.data())
            for row in range(rows.shape[0] if padded.size() else 0):
                memcpy(&out[row, 0], &padded[row * width], self.outputs * sizeof(float))
        return result


def bilstm(const float[:, ::1] X, starts, directions):
    """`directions` has the rounded input and recurrent weights of each of the two."""
    cdef const int[::1] firsts, lengths
    firsts, lengths = longest_first(starts, X.shape[0])
    cdef Sequences batch = Sequences(&firsts[0], &lengths[0], firsts.shape[0])
    cdef Rounded W, U
    cdef int direction, hidden = directions[0][1].inputs
    cdef float[:, ::1] outputs = np.empty((X.shape[0], 2 * hidden), np.float32)
    for direction in range(2):
        W, U = directions[direction]
        sizes = W.inputs, W.outputs, U.inputs, U.outputs
        if hidden % PANEL or sizes != (X.shape[1], 4 * hidden, hidden, 4 * hidden):
            raise ValueError(f"weights of sizes {sizes} do not fit {X.shape[1]} inputs")
        with nogil:
            integer_lstm(simd.level, batch, direction, &X[0, 0], W.inputs, W.matrix, U.matrix,
                         &W.bias[0], &outputs[0, 0])
    return outputs.base
