# cython: boundscheck=False, wraparound=False, auto_pickle=False
"""The arithmetic of packed batches, in which sequences lie end to end.

Compiled, because NumPy's several calls for each would cost a short sentence more than its model.
"""

cimport cython
from cpython.buffer cimport PyBUF_RECORDS_RO, PyBUF_WRITABLE, PyBuffer_Release, PyObject_GetBuffer
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

import numpy as np

cdef object empty = np.empty
cdef object INT32 = np.dtype(np.int32), UINT64 = np.dtype(np.uint64), FLOAT = np.dtype(np.float32)
cdef uint64_t GOLDEN = 0x9E3779B97F4A7C15ULL


cdef void* _data_of(array) except NULL:
    """Of a new array. A typed view would take longer to make than the array did."""
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_WRITABLE)
    PyBuffer_Release(&view)
    return view.buf


cdef object _copied(const void* values, size_t count, size_t size, Py_ssize_t columns, dtype):
    if columns > 0 and count % columns:
        raise ValueError(f"{count} values do not make rows of {columns}")
    array = empty((count // columns, columns), dtype) if columns > 0 else empty(count, dtype)
    if count:
        memcpy(_data_of(array), values, count * size)
    return array


cdef object int_array(const vector[int32_t]& values, Py_ssize_t columns=0):
    return _copied(values.data(), values.size(), sizeof(int32_t), columns, INT32)


cdef object float_array(const vector[float]& values, Py_ssize_t columns=0):
    return _copied(values.data(), values.size(), sizeof(float), columns, FLOAT)


cdef object hash_array(const vector[uint64_t]& values, Py_ssize_t columns=0):
    return _copied(values.data(), values.size(), sizeof(uint64_t), columns, UINT64)


@cython.final
cdef class _Column:
    """A flat array of any integers, or a list of them."""

    cdef Py_buffer view
    cdef Py_ssize_t size, stride
    cdef bint is_narrow

    def __cinit__(self, values):
        if isinstance(values, (list, tuple)):
            values = np.array(values, np.int64)
        PyObject_GetBuffer(values, &self.view, PyBUF_RECORDS_RO)
        if self.view.format[0] not in b"ilqLQ" or (
            self.view.itemsize != 8 and self.view.format[0] not in b"il"
        ):
            PyBuffer_Release(&self.view)
            PyObject_GetBuffer(values.astype(np.int64), &self.view, PyBUF_RECORDS_RO)
        if self.view.ndim != 1:
            raise ValueError("a column must be flat")
        self.size, self.stride = self.view.shape[0], self.view.strides[0]
        self.is_narrow = self.view.itemsize == 4

    def __dealloc__(self):
        PyBuffer_Release(&self.view)

    cdef inline int64_t at(self, Py_ssize_t k) noexcept nogil:
        cdef const char* place = <const char*>self.view.buf + k * self.stride
        return (<const int32_t*>place)[0] if self.is_narrow else (<const int64_t*>place)[0]


cdef _Column _column_of(values, Py_ssize_t size):
    cdef _Column column = _Column(values)
    if column.size != size:
        raise ValueError("the columns must be of one length")
    return column


cdef _Column _checked_starts(starts):
    cdef _Column bounds = _Column(starts)
    cdef Py_ssize_t k
    cdef bint rises = bounds.size and bounds.at(0) == 0
    for k in range(1, bounds.size):
        rises &= bounds.at(k) >= bounds.at(k - 1)
    if not rises:
        raise ValueError("starts must rise from 0")
    return bounds


def offsets(lengths):
    """Where each sequence starts, then the total."""
    cdef _Column sizes = _Column(lengths)
    result = empty(sizes.size + 1, INT32)
    cdef int32_t* starts = <int32_t*>_data_of(result)
    cdef Py_ssize_t k
    starts[0] = 0
    for k in range(sizes.size):
        starts[k + 1] = starts[k] + sizes.at(k)
    return result


def owners(starts):
    """For each element, the number of its sequence."""
    cdef _Column bounds = _checked_starts(starts)
    result = empty(bounds.at(bounds.size - 1), INT32)
    cdef int32_t* out = <int32_t*>_data_of(result)
    cdef Py_ssize_t sequence, k
    with nogil:
        for sequence in range(bounds.size - 1):
            for k in range(bounds.at(sequence), bounds.at(sequence + 1)):
                out[k] = sequence
    return result


def ranges(firsts, lengths):
    """The ranges from each first, of each length, end to end."""
    cdef _Column lows = _Column(firsts), bounds = _checked_starts(offsets(lengths))
    if lows.size != bounds.size - 1:
        raise ValueError("each range needs a first and a length")
    result = empty(bounds.at(lows.size), INT32)
    cdef int32_t* out = <int32_t*>_data_of(result)
    cdef Py_ssize_t sequence, k, start
    with nogil:
        for sequence in range(lows.size):
            start = bounds.at(sequence)
            for k in range(start, bounds.at(sequence + 1)):
                out[k] = lows.at(sequence) + k - start
    return result


cdef vector[int32_t] _block_rows(_Column bounds) except *:
    cdef vector[int32_t] rows = vector[int32_t](bounds.at(bounds.size - 1) + 1)
    cdef Py_ssize_t sentence, word
    cdef long long cell = 0
    for sentence in range(bounds.size - 1):
        for word in range(bounds.at(sentence), bounds.at(sentence + 1)):
            cell += bounds.at(sentence + 1) - bounds.at(sentence)
            rows[word + 1] = cell
    if cell >= 2**31:
        raise OverflowError("the sentences' blocks have too many cells")
    return rows


def block_rows(starts):
    """Where each word's row starts in the sentences' n by n blocks, then the number of cells."""
    return int_array(_block_rows(_checked_starts(starts)))


def block_cells(starts):
    """The (dependent, head) of each cell of the blocks."""
    rows = block_rows(starts)
    firsts = np.asarray(starts)[owners(starts)]
    return owners(rows), ranges(firsts, rows[1:] - rows[: len(rows) - 1])


def block_index(starts, deps, heads):
    """Where arcs stand in the blocks."""
    cdef _Column bounds = _checked_starts(starts), lower = _Column(deps)
    cdef _Column upper = _column_of(heads, lower.size)
    cdef vector[int32_t] rows = _block_rows(bounds), cells = vector[int32_t](lower.size)
    cdef Py_ssize_t sentence, word, arc
    for sentence in range(bounds.size - 1):
        for word in range(bounds.at(sentence), bounds.at(sentence + 1)):
            rows[word] -= bounds.at(sentence)
    rows.pop_back()
    for arc in range(lower.size):
        cells[arc] = rows.at(lower.at(arc)) + upper.at(arc)
    return int_array(cells)


def distinct(values):
    """Where each distinct value first stands, in order, and each element's index among those."""
    cdef _Column keys = _Column(values)
    cdef vector[int32_t] firsts = vector[int32_t](keys.size), inverse = firsts
    cdef int32_t count = 0, bits = 1
    cdef Py_ssize_t k
    cdef size_t place
    while (<Py_ssize_t>1 << bits) < 2 * keys.size:
        bits += 1
    cdef vector[int32_t] table = vector[int32_t](<size_t>1 << bits, -1)
    with nogil:
        for k in range(keys.size):
            place = (<uint64_t>keys.at(k) * GOLDEN) >> (64 - bits)
            while table[place] >= 0 and keys.at(firsts[table[place]]) != keys.at(k):
                place = (place + 1) & (table.size() - 1)
            if table[place] < 0:
                table[place], firsts[count] = count, k
                count += 1
            inverse[k] = table[place]
    firsts.resize(count)
    return int_array(firsts), int_array(inverse)


def mix(*columns):
    """A hash of each row of some columns. Saved models depend on it."""
    cdef Py_ssize_t k, rows = len(columns[0])
    cdef vector[uint64_t] mixed = vector[uint64_t](rows)
    cdef _Column values
    for column in columns:
        values = _column_of(column, rows)
        with nogil:
            for k in range(rows):
                mixed[k] = (mixed[k] + <uint64_t>values.at(k) + 1) * GOLDEN
                mixed[k] ^= mixed[k] >> 29
    return hash_array(mixed)


ctypedef fused _Cell:
    int32_t
    uint64_t


cdef int _side_by_side(columns, Py_ssize_t rows, _Cell* out) except -1:
    cdef Py_ssize_t k, place, width = len(columns)
    cdef _Column values
    for place in range(width):
        values = _column_of(columns[place], rows)
        for k in range(rows):
            out[k * width + place] = values.at(k)
    return 0


def columns_of(*columns):
    """Some columns of integers side by side, in 32 bits."""
    table = empty((len(columns[0]), len(columns)), INT32)
    _side_by_side(columns, len(table), <int32_t*>_data_of(table))
    return table


def hash_columns(list columns, Py_ssize_t rows):
    """The same in 64 bits. There may be no column."""
    table = empty((rows, len(columns)), UINT64)
    _side_by_side(columns, rows, <uint64_t*>_data_of(table))
    return table


@cython.boundscheck(True)
@cython.wraparound(True)
def pick(list items, places):
    """[items[place] for place in places]"""
    cdef _Column numbers = _Column(places)
    cdef Py_ssize_t k
    return [items[numbers.at(k)] for k in range(numbers.size)]
