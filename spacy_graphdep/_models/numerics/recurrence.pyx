# cython: boundscheck=False, wraparound=False
"""The time loop of a BiLSTM layer. `recurrence.hpp` gives the layout of the arrays."""

from cython.operator cimport dereference
from libc.stdint cimport int32_t
from libcpp.algorithm cimport sort
from libcpp.memory cimport unique_ptr
from libcpp.utility cimport pair
from libcpp.vector cimport vector

import numpy as np

from ..._packing cimport int_array
from . cimport simd


cdef extern from "integers.hpp" nogil:
    const int PANEL

    cdef struct Sequences:
        const int* firsts
        const int* lengths
        int count

    cdef cppclass StepProduct:
        pass

    cdef cppclass FloatSteps(StepProduct):
        FloatSteps(int, const float*, int, int) except +

    cdef cppclass IntegerSteps(StepProduct):
        IntegerSteps(int, const float*, int, int) except +

    void run_forward(int, Sequences, int, int, StepProduct&, float*, float*, float*)
    void run_backward(int, Sequences, int, int, StepProduct&, float*, const float*, float*, float*)


PANEL_WIDTH = PANEL


cdef StepProduct* new_product(const float[:, :, ::1] panels, bint in_integers) except NULL:
    cdef int depth = panels.shape[1], columns = panels.shape[0] * PANEL
    if not in_integers:
        return new FloatSteps(simd.level, &panels[0, 0, 0], depth, columns)
    cdef const float[:, :, ::1] matrix = np.ascontiguousarray(np.swapaxes(panels, 0, 1))
    return new IntegerSteps(simd.level, &matrix[0, 0, 0], depth, columns)


def longest_first(starts, Py_ssize_t words):
    """The sequences' first words, and their lengths."""
    cdef const int32_t[:] bounds = np.asarray(starts, np.int32)
    cdef Py_ssize_t k, count = bounds.shape[0] - 1
    cdef bint rises = count > 0 and bounds[0] == 0 and bounds[count] == words
    cdef vector[pair[int32_t, int32_t]] order
    for k in range(count):
        rises &= bounds[k] < bounds[k + 1]
        order.push_back(pair[int32_t, int32_t](bounds[k] - bounds[k + 1], bounds[k]))
    if not rises:
        raise ValueError(f"starts must rise from 0 to the number of words, {words}")
    sort(order.begin(), order.end())
    cdef vector[int32_t] firsts, lengths
    for k in range(count):
        firsts.push_back(order[k].second)
        lengths.push_back(-order[k].first)
    return int_array(firsts), int_array(lengths)


def _check_shape(name, array, shape):
    if np.shape(array) != shape:
        raise ValueError(f"{name} has shape {np.shape(array)}, where {shape} is needed")


def forward(float[:, ::1] gates, const float[:, :, :, ::1] panels, starts,
            bint in_integers=False):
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
    cdef unique_ptr[StepProduct] product
    for direction in range(2):
        product.reset(new_product(panels[direction], in_integers))
        with nogil:
            run_forward(simd.level, batch, direction, hidden, dereference(product),
                        &gates[0, 0], &cells[0, 0], &outputs[0, 0])
    return outputs.base, cells.base


def backward(float[:, ::1] gates, const float[:, :, :, ::1] transposed_panels, starts,
             const float[:, ::1] cells, d_outputs, bint in_integers=False):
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
    cdef unique_ptr[StepProduct] product
    for direction in range(2):
        product.reset(new_product(transposed_panels[direction], in_integers))
        with nogil:
            run_backward(simd.level, batch, direction, hidden, dereference(product), &gates[0, 0],
                         &cells[0, 0], &d_hidden[0, 0], &d_cells[direction, 0, 0])
