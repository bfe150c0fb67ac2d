# cython: boundscheck=False, wraparound=False, cdivision=True
"""Loops that NumPy would run in several passes, or on a copy of the rows that they choose."""

from libc.math cimport INFINITY, expf, log

import numpy as np

from . cimport simd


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


def sum_rows(const float[:, ::1] table, const int[:, ::1] rows):
    """out[i] = the sum of table[rows[i]]. A row of -1 adds nothing."""
    cdef Picks picks = _picks(table, rows, -1)
    cdef float[:, ::1] out = np.zeros((rows.shape[0], table.shape[1]), np.float32)
    with nogil:
        gather_sums(simd.level, picks, &table[0, 0], &out[0, 0])
    return out.base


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
