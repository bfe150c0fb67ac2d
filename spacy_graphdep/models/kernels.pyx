# cython: boundscheck=False, wraparound=False, cdivision=True
"""Loops over rows chosen by index, where NumPy would copy the rows first."""

from libc.math cimport INFINITY, expf, log

import numpy as np


cdef _check_rows(rows, Py_ssize_t low, Py_ssize_t count):
    rows = np.asarray(rows)
    if rows.size and (rows.min() < low or rows.max() >= count):
        raise IndexError(f"row indices must be from {low} to {count - 1}")


cdef _check(bint condition, str message):
    if not condition:
        raise ValueError(message)


def sum_rows(const float[:, ::1] table, const int[:, ::1] rows):
    """out[i] = the sum of table[rows[i]]. A row of -1 adds nothing."""
    _check_rows(rows, -1, table.shape[0])
    cdef Py_ssize_t width = table.shape[1], i, j, k
    cdef float[:, ::1] out = np.zeros((rows.shape[0], width), np.float32)
    cdef const float* source
    cdef float* target
    with nogil:
        for i in range(rows.shape[0]):
            for j in range(rows.shape[1]):
                if rows[i, j] >= 0:
                    source, target = &table[rows[i, j], 0], &out[i, 0]
                    for k in range(width):
                        target[k] += source[k]
    return out.base


def add_to_rows(float[:, ::1] table, const int[:, ::1] rows, const float[:, ::1] values):
    """table[rows[i]] += values[i], repeats included: the gradient of `sum_rows`."""
    _check_rows(rows, -1, table.shape[0])
    _check(values.shape[0] == rows.shape[0] and values.shape[1] == table.shape[1],
           "values must have a row for each row of indices, as wide as the table")
    cdef Py_ssize_t width = table.shape[1], i, j, k
    cdef const float* source
    cdef float* target
    with nogil:
        for i in range(rows.shape[0]):
            for j in range(rows.shape[1]):
                if rows[i, j] >= 0:
                    source, target = &values[i, 0], &table[rows[i, j], 0]
                    for k in range(width):
                        target[k] += source[k]


def products(const float[:, ::1] table, const int[:, ::1] rows):
    """out[i] = the sum over columns of the product of table[rows[i]]."""
    _check_rows(rows, 0, table.shape[0])
    _check(table.shape[1] % 8 == 0, "the table's width must be a multiple of 8")
    cdef Py_ssize_t i, j, k, block
    cdef float[::1] out = np.empty(rows.shape[0], np.float32)
    cdef float[8] product, sums
    cdef const float* factor
    with nogil:
        for i in range(rows.shape[0]):
            for k in range(8):
                sums[k] = 0
            for block in range(table.shape[1] // 8):
                for k in range(8):
                    product[k] = 1
                for j in range(rows.shape[1]):
                    factor = &table[rows[i, j], 8 * block]
                    for k in range(8):
                        product[k] *= factor[k]
                for k in range(8):
                    sums[k] += product[k]
            out[i] = sums[0] + sums[1] + sums[2] + sums[3] + sums[4] + sums[5] + sums[6] + sums[7]
    return out.base


def backprop_products(const float[:, ::1] table, const int[:, ::1] rows, const float[::1] d_out):
    """The gradient of `products` with respect to the table."""
    _check_rows(rows, 0, table.shape[0])
    _check(d_out.shape[0] == rows.shape[0], "d_out must have a value for each row of indices")
    cdef Py_ssize_t width = table.shape[1], i, j, other, k
    cdef float[:, ::1] d_table = np.zeros((table.shape[0], width), np.float32)
    cdef float[::1] scratch = np.empty(width + 1, np.float32)
    cdef float* rest = &scratch[0]
    cdef const float* factor
    cdef float* target
    with nogil:
        for i in range(rows.shape[0]):
            # Most parts are all but impossible, and their gradient is lost in rounding.
            if -1e-7 < d_out[i] < 1e-7:
                continue
            for j in range(rows.shape[1]):
                for k in range(width):
                    rest[k] = d_out[i]
                for other in range(rows.shape[1]):
                    if other != j:
                        factor = &table[rows[i, other], 0]
                        for k in range(width):
                            rest[k] *= factor[k]
                target = &d_table[rows[i, j], 0]
                for k in range(width):
                    target[k] += rest[k]
    return d_table.base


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
