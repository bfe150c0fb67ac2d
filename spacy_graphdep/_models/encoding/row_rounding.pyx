# cython: boundscheck=False, wraparound=False, cdivision=True
"""Into 8 bits and out of them, in one pass over memory each, where PyTorch would take five."""

from libc.stdint cimport int8_t, int32_t
from libc.string cimport memcpy

import numpy as np


def round_rows(const float[:, ::1] values, const float[::1] scales):
    """`values * scales` as counts from -127 to 127, and what 1 stands for in each row."""
    cdef Py_ssize_t row, k, width = values.shape[1]
    if not width or scales.shape[0] != width:
        raise ValueError(f"{scales.shape[0]} scales do not fit {width} columns")
    cdef int8_t[:, ::1] counts = np.empty((values.shape[0], width), np.int8)
    cdef float[::1] steps = np.empty(values.shape[0], np.float32)
    cdef float[::1] space = np.empty(width, np.float32)
    cdef float* scaled = &space[0]
    cdef int8_t* out
    cdef int32_t bits, highest
    cdef float value, most, scale
    with nogil:
        for row in range(values.shape[0]):
            highest = 0  # floats of one sign order as their bits do, and those vectorise
            for k in range(width):
                value = values[row, k] * scales[k]
                scaled[k] = value
                memcpy(&bits, &value, sizeof(bits))
                highest = max(highest, bits & 0x7FFFFFFF)
            memcpy(&most, &highest, sizeof(most))
            steps[row] = max(most, <float>1e-20) / 127
            scale, out = 1 / steps[row], &counts[row, 0]
            for k in range(width):
                out[k] = <int8_t>(<int32_t>(scaled[k] * scale + <float>128.5) - 128)
    return counts.base, steps.base


def sums_to_floats(
    int32_t[:, ::1] sums, const float[::1] steps, const float[::1] scales, const float[::1] bias
):
    """`sums * steps[:, None] * scales + bias`, in the memory of `sums`."""
    cdef Py_ssize_t row, k, width = sums.shape[1]
    if steps.shape[0] != sums.shape[0] or not scales.shape[0] == bias.shape[0] == width > 0:
        raise ValueError("the sums need a step for each row, and a scale and bias for each column")
    cdef int32_t* cells
    cdef float value, step
    with nogil:
        for row in range(sums.shape[0]):
            cells, step = &sums[row, 0], steps[row]
            for k in range(width):
                value = <float>cells[k] * step * scales[k] + bias[k]
                memcpy(cells + k, &value, sizeof(value))
    return sums.base.view(np.float32)
