# cython: boundscheck=False, wraparound=False, auto_pickle=False
"""Weights rounded to integers, and the layers that predict with them. See `integers.hpp`."""

cimport cython
from cpython.buffer cimport PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer

import numpy as np

from . cimport simd
from .word_rows cimport WordRows

from .recurrence import longest_first


cdef extern from "integer_lstm.hpp" nogil:
    const int PANEL, PORTABLE

    cdef struct Sequences:
        const int* firsts
        const int* lengths
        int count

    cdef struct Rounding:
        bint dithered
        bint wide

    cdef cppclass IntegerMatrix:
        IntegerMatrix(int, const float*, const float*, int, int, Rounding) except +

    void integer_affine(int, const float*, ptrdiff_t, const IntegerMatrix&, float*) except +
    void scattered_affine "integer_affine"(int, float**, ptrdiff_t, const IntegerMatrix&,
                                           float*) except +
    void integer_bilstm(int, Sequences, const float*, ptrdiff_t, const int*,
                        const IntegerMatrix**, const IntegerMatrix**, float*) except +


cdef enum:
    SAMPLES = 4

MAX_INPUTS = 60_000

cdef object empty = np.empty, as_array = np.ascontiguousarray, FLOAT = np.dtype(np.float32)


def are_fast():
    return simd.level != PORTABLE


def sample_of(arrays):
    """A sum of some entries of each array, at even steps."""
    cdef Py_buffer view  # a typed one would take longer to make than all the rest
    cdef double total = 0
    cdef Py_ssize_t k, size, step
    for array in arrays:
        if array.dtype is not FLOAT or not array.flags.c_contiguous:
            array = as_array(array, FLOAT)
        PyObject_GetBuffer(array, &view, PyBUF_SIMPLE)
        size = view.len // sizeof(float)
        step = size // SAMPLES | 1
        for k in range((size + step - 1) // step):
            total += (<const float*>view.buf)[k * step] * (1 + 0.1 * k)
        PyBuffer_Release(&view)
    return total


@cython.final
cdef class Rounded:
    """X @ W + b, with W's columns in 7 bits. See `Rounding` for the two options."""

    def __cinit__(self, W, b=None, bint dithered=False, bint wide=False):
        self.inputs, self.outputs = W.shape
        if not W.size or b is not None and np.shape(b) != (self.outputs,):
            raise ValueError("the weights must not be empty, and need a bias for each column")
        if self.inputs > MAX_INPUTS:
            raise ValueError(f"a sum of {self.inputs} products could overflow")
        cdef const float[:, ::1] weights = np.ascontiguousarray(W, np.float32)
        cdef const float[::1] bias = np.ascontiguousarray(
            np.zeros(self.outputs) if b is None else b, np.float32
        )
        self.matrix = new IntegerMatrix(
            simd.level, &weights[0, 0], &bias[0], self.inputs, self.outputs,
            Rounding(dithered, wide),
        )

    def __dealloc__(self):
        cdef IntegerMatrix* matrix = <IntegerMatrix*>self.matrix
        del matrix

    def __call__(self, X):
        """X is an array, or `WordRows`."""
        cdef WordRows scattered = X if isinstance(X, WordRows) else None
        cdef const float[:, ::1] rows = as_array(X, FLOAT) if scattered is None else None
        cdef Py_ssize_t width = rows.shape[1] if scattered is None else scattered.width
        if width != self.inputs:
            raise ValueError(f"the input has {width} columns, not {self.inputs}")
        result = empty((len(X), self.outputs), FLOAT)
        cdef float[:, ::1] out = result
        with nogil:
            if scattered is None:
                self.multiply(&rows[0, 0], out.shape[0], &out[0, 0])
            else:
                scattered_affine(simd.level, scattered.rows.data(), out.shape[0],
                                 (<IntegerMatrix*>self.matrix)[0], &out[0, 0])
        return result

    cdef int multiply(self, const float* X, Py_ssize_t rows, float* out) except -1 nogil:
        integer_affine(simd.level, X, rows, (<IntegerMatrix*>self.matrix)[0], out)
        return 0


def bilstm(const float[:, ::1] X, starts, directions, const int[::1] types=None):
    """(words, inputs) to (words, 2 * hidden), for the sequences between `starts`.

    `directions` has the rounded input and recurrent weights of each of the two. With `types`, X
    has a row for each type, and those pick each word's.
    """
    cdef Py_ssize_t word, words = X.shape[0] if types is None else types.shape[0]
    cdef const int* rows = NULL
    if types is not None:
        rows = &types[0]
        for word in range(words):
            if not 0 <= rows[word] < X.shape[0]:
                raise IndexError("a word's type has no row")
    cdef const int[::1] firsts, lengths
    firsts, lengths = longest_first(starts, words)
    cdef Sequences batch = Sequences(&firsts[0], &lengths[0], firsts.shape[0])
    cdef Rounded W, U
    cdef const IntegerMatrix* Ws[2]
    cdef const IntegerMatrix* Us[2]
    cdef int direction, hidden = directions[0][1].inputs
    for direction in range(2):
        W, U = directions[direction]
        sizes = W.inputs, W.outputs, U.inputs, U.outputs
        if hidden % PANEL or sizes != (X.shape[1], 4 * hidden, hidden, 4 * hidden):
            raise ValueError(f"weights of sizes {sizes} do not fit {X.shape[1]} inputs")
        Ws[direction], Us[direction] = <IntegerMatrix*>W.matrix, <IntegerMatrix*>U.matrix
    result = empty((words, 2 * hidden), FLOAT)
    cdef float[:, ::1] outputs = result
    with nogil:
        integer_bilstm(simd.level, batch, &X[0, 0], X.shape[0], rows, Ws, Us, &outputs[0, 0])
    return result
