# cython: boundscheck=False, wraparound=False, cdivision=True
"""Loops that NumPy would run in several passes, or on a copy of the rows that they choose."""

from libc.math cimport INFINITY, expf, log, sqrtf
from libc.stdint cimport uint64_t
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

    void gather_sums(int, Picks, const float*, float*)
    void scatter_sums(int, Picks, float*, const float*)
    void add_pairs(int, Picks, const float*, const float*, float*)
    void leak(int, ptrdiff_t, float, const float*, float*)
    void softmax_rows(int, ptrdiff_t, ptrdiff_t, float*)
    void sum_products(int, Picks, const float*, float*)
    void unsum_products(int, Picks, const float*, const float*, float*)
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
    if sums is None:
        sums = np.zeros((rows.shape[0], table.shape[1]), np.float32)
    cdef float[:, ::1] out = sums
    _check(out.shape[0] == rows.shape[0] and out.shape[1] == table.shape[1],
           "sums must have a row for each row of indices, as wide as the table")
    with nogil:
        gather_sums(simd.level, picks, &table[0, 0], &out[0, 0])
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
    cdef float[::1] scales = np.empty(values.shape[0], np.float32)
    cdef Py_ssize_t i, k, width = values.shape[1]
    cdef float total, squares, mean
    with nogil:
        for i in range(values.shape[0]):
            total = squares = 0
            for k in range(width):
                total += values[i, k]
            mean = total / width
            for k in range(width):
                squares += (values[i, k] - mean) * (values[i, k] - mean)
            scales[i] = 1 / sqrtf(squares / width + epsilon)
            for k in range(width):
                values[i, k] = (values[i, k] - mean) * scales[i]
    return scales.base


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
    cdef Py_ssize_t run, k, count
    cdef float best, best_allowed, total, total_allowed
    cdef double loss = 0
    with nogil:
        for run in range(starts.shape[0] - 1):
            best = best_allowed = -INFINITY
            count = 0
            for k in range(starts[run], starts[run + 1]):
                best = max(best, scores[k])
                if flags[k]:
                    best_allowed = max(best_allowed, scores[k])
                    count += 1
            if best_allowed == -INFINITY or count == starts[run + 1] - starts[run]:
                continue
            total = total_allowed = 0
            for k in range(starts[run], starts[run + 1]):
                # Far from the best, exp() gives denormals, which make later products crawl.
                gradient[k] = expf(scores[k] - best) if scores[k] > best - 25 else 0
                total += gradient[k]
                if flags[k]:
                    total_allowed += expf(scores[k] - best_allowed)
            for k in range(starts[run], starts[run + 1]):
                gradient[k] /= total
                if flags[k]:
                    gradient[k] -= expf(scores[k] - best_allowed) / total_allowed
            loss += best - best_allowed + log(total) - log(total_allowed)
    return loss, gradient.base


cdef class HiddenStates:
    """A shift-reduce state's hidden layer in one call, since the beam asks at every step.

    It is the leaky rectifier of the sum of `hashed_rows` of the embeddings and `slot_rows` of the
    table.
    """

    cdef const float[:, ::1] embeddings, table
    cdef vector[int] slots
    cdef float slope

    def __init__(self, embeddings, table, slots, float slope):
        self.embeddings, self.table, self.slots, self.slope = embeddings, table, slots, slope
        _check(self.embeddings.shape[0] and self.embeddings.shape[1] == self.table.shape[1],
               "the embeddings must be as wide as the table")

    def __call__(self, const uint64_t[:, ::1] keys, const int[:, ::1] states):
        cdef Py_ssize_t i, j, row, count = keys.shape[0], width = self.table.shape[1]
        cdef Py_ssize_t slots = self.slots.size()
        _check(states.shape[0] == count, "each state needs its keys")
        cdef vector[int] hashed, picked
        for i in range(count):
            for j in range(keys.shape[1]):
                hashed.push_back(hashed_row(keys[i, j], self.embeddings.shape[0]))
            for j in range(slots):
                _check(0 <= self.slots[j] < states.shape[1], "a slot must be a column")
                row = states[i, self.slots[j]] * slots + j
                _check(row < self.table.shape[0], "a state names a word that the table lacks")
                picked.push_back(max(row, -1))
        hidden = np.zeros((count, width), np.float32)
        cdef float[:, ::1] out = hidden
        with nogil:
            gather_sums(simd.level, Picks(hashed.data(), count, keys.shape[1], width),
                        &self.embeddings[0, 0], &out[0, 0])
            gather_sums(simd.level, Picks(picked.data(), count, slots, width), &self.table[0, 0],
                        &out[0, 0])
            leak(simd.level, count * width, self.slope, &out[0, 0], &out[0, 0])
        return hidden
