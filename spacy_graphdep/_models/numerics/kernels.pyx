# cython: boundscheck=False, wraparound=False, cdivision=True
"""Loops that NumPy would run in several passes, or on a copy of the rows that they choose."""

cimport cython
from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

import numpy as np

from . cimport simd
from .table_rows cimport hashed_row


cdef extern from "kernels.hpp" nogil:
    const int MAX_FACTORS

    cdef struct Picks:
        const int* rows
        ptrdiff_t items
        ptrdiff_t picks
        ptrdiff_t width

    cdef struct AdamStep:
        float gradient_scale
        float beta1
        float beta2
        float eps
        float rate
        float decay

    cdef struct Blocks:
        const int* starts
        ptrdiff_t sentences
        ptrdiff_t width
        ptrdiff_t stride
        ptrdiff_t reach
        const float* queries
        const float* heads
        const float* root

    void gather_sums(int, Picks, const float*, bint, float*)
    void scatter_sums(int, Picks, float*, const float*)
    void add_pairs(int, Picks, const float*, const float*, float*)
    void pair_layer(int, Picks, const float*, Picks, const float*, const float*, float, float*)
    void dot_rows(int, Picks, const float*, const float*, float*)
    void leak(int, ptrdiff_t, float, const float*, float*)
    void softmax_rows(int, ptrdiff_t, ptrdiff_t, float*)
    void standardise(int, ptrdiff_t, ptrdiff_t, float, float*, float*)
    void add_choice_loss(int, ptrdiff_t, const float*, const unsigned char*, float*, double*)
    void sum_products(int, Picks, const float*, float*)
    void unsum_products(int, Picks, const float*, const float*, float*)
    void score_blocks(int, Blocks, const float*, float*)
    void unscore_blocks(int, Blocks, const float*, float*, float*, float*)
    void run_adam(int, AdamStep, ptrdiff_t, float*, float*, float*, float*)
    void fill_mask(int, unsigned, float, ptrdiff_t, float*)


cdef _check_rows(rows, Py_ssize_t low, Py_ssize_t count):
    rows = np.asarray(rows)
    if rows.size and (rows.min() < low or rows.max() >= count):
        raise IndexError(f"row indices must be from {low} to {count - 1}")


cdef _check(bint condition, str message):
    if not condition:
        raise ValueError(message)


cdef Picks _picks(const float[:, ::1] table, const int[:, ::1] rows, int lowest) except *:
    cdef const int* indices = &rows[0, 0]
    cdef Py_ssize_t k
    cdef int low = 0, high = -1
    for k in range(rows.shape[0] * rows.shape[1]):
        low, high = min(low, indices[k]), max(high, indices[k])
    if low < lowest or high >= table.shape[0]:
        raise IndexError(f"row indices must be from {lowest} to {table.shape[0] - 1}")
    return Picks(indices, rows.shape[0], rows.shape[1], table.shape[1])


cdef Picks _factors(const float[:, ::1] table, const int[:, ::1] rows) except *:
    _check(table.shape[1] % 8 == 0, "the table's width must be a multiple of 8")
    _check(rows.shape[1] <= MAX_FACTORS, "a product has too many factors")
    return _picks(table, rows, 0)


def sum_rows(const float[:, ::1] table, const int[:, ::1] rows, sums=None):
    """The sum of table[rows[i]] for each i, added to `sums` if given. A row of -1 adds nothing."""
    cdef Picks picks = _picks(table, rows, -1)
    cdef bint adds = sums is not None
    if not adds:
        sums = np.empty((rows.shape[0], table.shape[1]), np.float32)
    cdef float[:, ::1] out = sums
    _check(out.shape[0] == rows.shape[0] and out.shape[1] == table.shape[1],
           "sums must have a row for each row of indices, as wide as the table")
    with nogil:
        gather_sums(simd.level, picks, &table[0, 0], adds, &out[0, 0])
    return sums


def add_pair_terms(float[:, ::1] sums, const float[:, ::1] left, const float[:, ::1] right,
                   const int[:, ::1] pairs):
    """To each row of sums add a + b + c * d, where its pair's rows are [a, c] and [b, d]."""
    cdef Py_ssize_t i, width = sums.shape[1]
    _check(left.shape[1] == right.shape[1] == 2 * width, "the rows must be twice as wide as sums")
    _check(pairs.shape[0] == sums.shape[0] and pairs.shape[1] == 2, "each sum needs a pair")
    for i in range(pairs.shape[0]):
        if not (0 <= pairs[i, 0] < left.shape[0] and 0 <= pairs[i, 1] < right.shape[0]):
            raise IndexError("a pair names a row that its table lacks")
    with nogil:
        add_pairs(simd.level, Picks(&pairs[0, 0], pairs.shape[0], 2, width), &left[0, 0],
                  &right[0, 0], &sums[0, 0])


def pair_hidden(const float[:, ::1] embeddings, const uint64_t[:, ::1] keys,
                const float[:, ::1] left, const float[:, ::1] right, const int[:, ::1] pairs,
                float slope):
    """A hidden layer in one pass: the leaky rectifier of embeddings and `add_pair_terms`.

    A row of `keys` picks `hashed_rows`. A row of `pairs` names a row of `left`, and then each row
    of `right` that it is paired with.
    """
    cdef Py_ssize_t i, j, count = keys.shape[0], width = embeddings.shape[1]
    _check(left.shape[1] == right.shape[1] == 2 * width, "the rows must be twice as wide as sums")
    _check(pairs.shape[0] == count and pairs.shape[1] > 1, "each row of keys needs its pairs")
    _check(embeddings.shape[0], "the embeddings must not be empty")
    for i in range(count):
        for j in range(pairs.shape[1]):
            if not 0 <= pairs[i, j] < (right.shape[0] if j else left.shape[0]):
                raise IndexError("a pair names a row that its table lacks")
    cdef vector[int] hashed = vector[int](count * keys.shape[1])
    cdef const uint64_t* flat = &keys[0, 0]
    hidden = np.empty((count, width), np.float32)
    cdef float[:, ::1] out = hidden
    with nogil:
        for i in range(count * keys.shape[1]):
            hashed[i] = hashed_row(flat[i], embeddings.shape[0])
        pair_layer(simd.level, Picks(hashed.data(), count, keys.shape[1], width), &embeddings[0, 0],
                   Picks(&pairs[0, 0], count, pairs.shape[1], width), &left[0, 0], &right[0, 0],
                   slope, &out[0, 0])
    return hidden


def row_products(const float[:, ::1] vectors, const float[:, ::1] table, const int[:, ::1] rows):
    """out[i, j] = vectors[i] · table[rows[i, j]], or 0 where that row is -1."""
    cdef Picks picks = _picks(table, rows, -1)
    _check(vectors.shape[0] == rows.shape[0] and vectors.shape[1] == table.shape[1],
           "each row of indices needs a vector, as wide as the table")
    result = np.empty((rows.shape[0], rows.shape[1]), np.float32)
    cdef float[:, ::1] out = result
    with nogil:
        dot_rows(simd.level, picks, &vectors[0, 0], &table[0, 0], &out[0, 0])
    return result


def scale_where_negative(values, const float[:, ::1] signs, float slope):
    """In place, multiply by `slope` the values whose sign is not positive."""
    cdef float[:, ::1] out = values
    _check(out.shape[0] == signs.shape[0] and out.shape[1] == signs.shape[1],
           "each value needs a sign")
    with nogil:
        leak(simd.level, out.shape[0] * out.shape[1], slope, &signs[0, 0], &out[0, 0])
    return values


def softmax(scores):
    """Of each row."""
    cdef float[:, ::1] out = np.array(scores, np.float32, order="C")
    _check(out.shape[1] > 0, "a row needs at least one score")
    with nogil:
        softmax_rows(simd.level, out.shape[0], out.shape[1], &out[0, 0])
    return out.base


def normalise_rows(float[:, ::1] values, float epsilon):
    """In place, to mean 0 and variance 1. Returns what each row was multiplied by."""
    result = np.empty(values.shape[0], np.float32)
    cdef float[::1] scales = result
    with nogil:
        standardise(simd.level, values.shape[0], values.shape[1], epsilon, &values[0, 0],
                    &scales[0])
    return result


def add_to_rows(float[:, ::1] table, const int[:, ::1] rows, const float[:, ::1] values):
    """table[rows[i]] += values[i], repeats included: the gradient of `sum_rows`."""
    cdef Picks picks = _picks(table, rows, -1)
    _check(values.shape[0] == rows.shape[0] and values.shape[1] == table.shape[1],
           "values must have a row for each row of indices, as wide as the table")
    with nogil:
        scatter_sums(simd.level, picks, &table[0, 0], &values[0, 0])


def products(const float[:, ::1] table, const int[:, ::1] rows):
    """out[i] = the sum over columns of the product of table[rows[i]]."""
    cdef Picks picks = _factors(table, rows)
    cdef float[::1] out = np.empty(rows.shape[0], np.float32)
    with nogil:
        sum_products(simd.level, picks, &table[0, 0], &out[0])
    return out.base


def backprop_products(const float[:, ::1] table, const int[:, ::1] rows, const float[::1] d_out):
    """The gradient of `products` with respect to the table."""
    cdef Picks picks = _factors(table, rows)
    _check(d_out.shape[0] == rows.shape[0], "d_out must have a value for each row of indices")
    cdef float[:, ::1] d_table = np.zeros((table.shape[0], table.shape[1]), np.float32)
    with nogil:
        unsum_products(simd.level, picks, &table[0, 0], &d_out[0], &d_table[0, 0])
    return d_table.base


cdef class ArcBlocks:
    """Each sentence's n by n block [dependent, head] of query · head + a bias for the distance.

    The `root` (width) stands for the head on the diagonal. The middle bias is for no distance, and
    the outermost serve all that are further.
    """

    cdef Blocks blocks
    cdef const float[::1] biases
    cdef Py_ssize_t words, cells
    cdef tuple arrays  # which `blocks` points into

    def __init__(self, const float[:, ::1] queries, const float[:, :] heads, const float[::1] root,
                 const float[::1] biases, const int[::1] starts):
        cdef Py_ssize_t k, width = root.shape[0], last = starts.shape[0] - 1
        self.words, self.biases = queries.shape[0], biases
        _check(width % 8 == 0 and queries.shape[1] == heads.shape[1] == width,
               "the vectors must be of one width, a multiple of 8")
        _check(heads.shape[0] == self.words and heads.strides[1] == sizeof(float),
               "each word needs a head vector, in one piece")
        _check(biases.shape[0] % 2, "the biases must be odd in number")
        _check(last >= 0 and starts[0] == 0 and starts[last] == self.words,
               "starts must run from 0 to the number of words")
        for k in range(last):
            _check(starts[k] <= starts[k + 1], "starts must rise")
            self.cells += <Py_ssize_t>(starts[k + 1] - starts[k]) * (starts[k + 1] - starts[k])
        self.arrays = queries.base, heads.base, root.base, starts.base
        self.blocks = Blocks(&starts[0], last, width, heads.strides[0] // <Py_ssize_t>sizeof(float),
                             biases.shape[0] // 2, &queries[0, 0], &heads[0, 0], &root[0])

    def scores(self):
        cdef float[::1] out = np.empty(self.cells, np.float32)
        with nogil:
            score_blocks(simd.level, self.blocks, &self.biases[0], &out[0])
        return out.base

    def gradients(self, const float[::1] d_scores):
        """Those of the queries, the heads, the root and the biases."""
        _check(d_scores.shape[0] == self.cells, "each cell needs a gradient")
        cdef float[:, ::1] d_queries = np.zeros((self.words, self.blocks.width), np.float32)
        cdef float[:, ::1] d_keys = np.zeros((self.words + 1, self.blocks.width), np.float32)
        cdef float[::1] d_biases = np.zeros(self.biases.shape[0], np.float32)
        with nogil:
            unscore_blocks(simd.level, self.blocks, &d_scores[0], &d_queries[0, 0], &d_keys[0, 0],
                           &d_biases[0])
        return d_queries.base, d_keys.base[: self.words], d_keys.base[self.words], d_biases.base


def pair_features(const float[:, ::1] vectors, const int[:, ::1] pairs, bint joined, int spare=0):
    """For each pair of rows [a, _] and [_, b]: a, b, a * b (or zeros), and `spare` columns more."""
    cdef Picks picks = _picks(vectors, pairs, 0)
    _check(picks.picks == 2 and picks.width % 2 == 0 and spare >= 0, "a pair joins two halves")
    cdef Py_ssize_t i, k, half = picks.width // 2
    cdef float[:, ::1] out = np.empty((picks.items, 3 * half + spare), np.float32)
    cdef const float *left
    cdef const float *right
    cdef float *row
    cdef float factor = joined
    with nogil:
        for i in range(picks.items):
            left, right, row = &vectors[pairs[i, 0], 0], &vectors[pairs[i, 1], half], &out[i, 0]
            memcpy(row, left, half * sizeof(float))
            memcpy(row + half, right, half * sizeof(float))
            for k in range(half):
                row[2 * half + k] = left[k] * right[k] * factor
    return out.base


def adam_step(float[::1] weights, float[::1] gradient, float[::1] means, float[::1] squares, *,
              float gradient_scale, float beta1, float beta2, float eps, float rate, float decay):
    """Update the moments and weights, multiply the weights by `decay`, and zero the gradient."""
    cdef Py_ssize_t size = weights.shape[0]
    _check(size == gradient.shape[0] == means.shape[0] == squares.shape[0],
           "the weights, their gradient and their moments must be of one size")
    cdef AdamStep step = AdamStep(gradient_scale, beta1, beta2, eps, rate, decay)
    with nogil:
        run_adam(simd.level, step, size, &weights[0], &gradient[0], &means[0], &squares[0])


def random_mask(unsigned seed, float rate, Py_ssize_t size):
    """Zeros with probability `rate`, and otherwise 1 / (1 - rate)."""
    _check(0 <= rate < 1, "a dropout rate must be from 0 to below 1")
    cdef float[::1] mask = np.empty(size, np.float32)
    with nogil:
        fill_mask(simd.level, seed, rate, size, &mask[0])
    return mask.base


def choice_loss(const float[::1] scores, const int[::1] starts, allowed):
    """Softmax loss over runs of scores: log Z(run) - log Z(its allowed entries), and the gradient.

    A run in which everything or nothing is allowed gives no signal.
    """
    cdef const unsigned char[::1] flags = np.ascontiguousarray(allowed, bool).view(np.uint8)
    _check(flags.shape[0] == scores.shape[0], "allowed must have a flag for each score")
    _check_rows(starts, 0, scores.shape[0] + 1)
    cdef float[::1] gradient = np.zeros(scores.shape[0], np.float32)
    cdef Py_ssize_t run, first
    cdef double loss = 0
    with nogil:
        for run in range(starts.shape[0] - 1):
            first = starts[run]
            add_choice_loss(simd.level, starts[run + 1] - first, &scores[first], &flags[first],
                            &gradient[first], &loss)
    return loss, gradient.base


@cython.final
cdef class HiddenStates:
    """A shift-reduce state's hidden layer in one call, since the beam asks at every step.

    It is the leaky rectifier of the sum of `hashed_rows` of the embeddings and `slot_rows` of the
    table, which begins with the word `first`.
    """

    def __init__(self, embeddings, table, slots, float slope, Py_ssize_t first=0):
        self.embeddings, self.table, self.slots, self.slope = embeddings, table, slots, slope
        self.first = first
        _check(self.embeddings.shape[0] and self.embeddings.shape[1] == self.table.shape[1],
               "the embeddings must be as wide as the table")

    def __call__(self, const uint64_t[:, ::1] keys, const int32_t[:, ::1] states):
        _check(states.shape[0] == keys.shape[0], "each state needs its keys")
        hidden = np.empty((keys.shape[0], self.table.shape[1]), np.float32)
        cdef float[:, ::1] out = hidden
        with nogil:
            self.fill(&keys[0, 0], keys.shape[1], &states[0, 0], states.shape[1], keys.shape[0],
                      &out[0, 0])
        return hidden

    cdef int fill(self, const uint64_t* keys, int templates, const int32_t* states, int fields,
                  Py_ssize_t count, float* out) except -1 nogil:
        cdef Py_ssize_t i, j, word, row, width = self.table.shape[1], slots = self.slots.size()
        cdef bint is_inside = True
        self.hashed.resize(count * templates)
        self.picked.resize(count * slots)
        for j in range(slots):
            if not 0 <= self.slots[j] < fields:
                with gil:
                    raise ValueError("a slot must be a column")
            for i in range(count):
                word = states[i * fields + self.slots[j]]
                row = (word - self.first) * slots + j
                is_inside &= (word < 0) | (<size_t>row < <size_t>self.table.shape[0])
                self.picked[i * slots + j] = max(row, -1)
        if not is_inside:
            with gil:
                raise ValueError("a state names a word that the table lacks")
        for i in range(count * templates):
            self.hashed[i] = hashed_row(keys[i], self.embeddings.shape[0])
        gather_sums(simd.level, Picks(self.hashed.data(), count, templates, width),
                    &self.embeddings[0, 0], False, out)
        gather_sums(simd.level, Picks(self.picked.data(), count, slots, width), &self.table[0, 0],
                    True, out)
        leak(simd.level, count * width, self.slope, out, out)
        return 0
