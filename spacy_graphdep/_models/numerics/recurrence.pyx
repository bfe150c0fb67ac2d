# cython: boundscheck=False, wraparound=False
"""The time loop of a BiLSTM layer. `recurrence.hpp` gives the layout of the arrays."""

import numpy as np

from . cimport simd


cdef extern from "recurrence.hpp" nogil:
    const int PANEL

    cdef struct Sequences:
        const int* firsts
        const int* lengths
        int count

    void run_forward(int, Sequences, int, int, const float*, float*, float*, float*)
    void run_backward(int, Sequences, int, int, const float*, float*, const float*, float*, float*)


PANEL_WIDTH = PANEL


def longest_first(starts, Py_ssize_t words):
    starts = np.asarray(starts, np.int32)
    lengths = starts[1:] - starts[: len(starts) - 1]
    order = (-lengths).argsort(kind="stable")
    lengths = lengths[order]
    if not len(order) or starts[0] or starts[len(order)] != words or lengths[len(order) - 1] < 1:
        raise ValueError(f"starts must rise from 0 to the number of words, {words}")
    return starts[order], lengths


def _check_shape(name, array, shape):
    if np.shape(array) != shape:
        raise ValueError(f"{name} has shape {np.shape(array)}, where {shape} is needed")


def forward(float[:, ::1] gates, const float[:, :, :, ::1] panels, starts):
    """Return (outputs, cells). `gates` holds the input's share, and is activated in place."""
    cdef int hidden = panels.shape[2], direction
    cdef Py_ssize_t words = gates.shape[0]
    if hidden < PANEL or hidden % PANEL:
        raise ValueError(f"the hidden size must be a multiple of {PANEL}, not {hidden}")
    _check_shape("panels", panels, (2, 4 * hidden // PANEL, hidden, PANEL))
    _check_shape("gates", gates, (words, 8 * hidden))
    cdef const int[::1] firsts, lengths
    firsts, lengths = longest_first(starts, words)
    cdef Sequences batch = Sequences(&firsts[0], &lengths[0], firsts.shape[0])
    cdef float[:, ::1] outputs = np.empty((words, 2 * hidden), np.float32)
    cdef float[:, ::1] cells = np.empty((words, 2 * hidden), np.float32)
    with nogil:
        for direction in range(2):
            run_forward(simd.level, batch, direction, hidden, &panels[direction, 0, 0, 0],
                        &gates[0, 0], &cells[0, 0], &outputs[0, 0])
    return outputs.base, cells.base


def backward(float[:, ::1] gates, const float[:, :, :, ::1] transposed_panels, starts,
             const float[:, ::1] cells, d_outputs):
    """Replace the activated gates with the gradient of their inputs."""
    cdef int hidden = transposed_panels.shape[1] * PANEL, direction
    cdef Py_ssize_t words = gates.shape[0]
    _check_shape("panels", transposed_panels, (2, hidden // PANEL, 4 * hidden, PANEL))
    _check_shape("gates", gates, (words, 8 * hidden))
    _check_shape("cells", cells, (words, 2 * hidden))
    _check_shape("d_outputs", d_outputs, (words, 2 * hidden))
    cdef const int[::1] firsts, lengths
    firsts, lengths = longest_first(starts, words)
    cdef Sequences batch = Sequences(&firsts[0], &lengths[0], firsts.shape[0])
    cdef float[:, ::1] d_hidden = np.array(d_outputs, np.float32, order="C")
    cdef float[:, :, ::1] d_cells = np.zeros((2, batch.count, hidden), np.float32)
    with nogil:
        for direction in range(2):
            run_backward(simd.level, batch, direction, hidden,
                         &transposed_panels[direction, 0, 0, 0], &gates[0, 0], &cells[0, 0],
                         &d_hidden[0, 0], &d_cells[direction, 0, 0])
