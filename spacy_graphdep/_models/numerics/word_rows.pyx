# cython: boundscheck=False, wraparound=False, auto_pickle=False
"""A row for each word of a batch, where each Doc has an array with a row for each token."""

cimport cython
from libc.stdint cimport int32_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

import numpy as np


@cython.final
cdef class WordRows:
    """Indexed as (words, width) would be, by a slice or by word numbers, but never joined.

    `tokens` has each word's place among the rows of all the `arrays`. `copies` is for `some`.
    """

    def __init__(self, arrays, const int32_t[::1] tokens, bint copies=True):
        self.copies = copies
        self.arrays = [array for array in arrays if len(array)]
        cdef const float[:, ::1] view
        cdef Py_ssize_t word = 0, first = 0
        self.rows.resize(tokens.shape[0])
        for view in self.arrays:
            if first and view.shape[1] != self.width:
                raise ValueError("the arrays must be of one width")
            self.width = view.shape[1]
            while word < tokens.shape[0] and 0 <= tokens[word] - first < view.shape[0]:
                self.rows[word] = <float*>&view[tokens[word] - first, 0]
                word += 1
            first += view.shape[0]
        if word < tokens.shape[0]:
            raise IndexError("the words' tokens must rise, and each needs a row")

    def __len__(self):
        return self.rows.size()

    cdef vector[float*] _chosen(self, index) except *:
        cdef vector[float*] chosen
        cdef Py_ssize_t word, start, stop, step
        if isinstance(index, slice):
            start, stop, step = index.indices(self.rows.size())
            if step != 1:
                raise IndexError("a slice of words takes no step")
            chosen.assign(self.rows.begin() + start, self.rows.begin() + max(start, stop))
            return chosen
        cdef const int32_t[:] words = np.asarray(index, np.int32)
        for word in range(words.shape[0]):
            chosen.push_back(self.rows.at(words[word]))
        return chosen

    def some(self, index):
        """`self[index]` as a product's input: without `copies`, those rows where they are."""
        if self.copies:
            return self[index]
        cdef WordRows chosen = WordRows.__new__(WordRows)
        chosen.arrays, chosen.rows, chosen.width = self.arrays, self._chosen(index), self.width
        return chosen

    def __getitem__(self, index):
        cdef vector[float*] chosen = self._chosen(index)
        result = np.empty((chosen.size(), self.width), np.float32)
        cdef float[:, ::1] out = result
        cdef size_t row
        with nogil:
            for row in range(chosen.size()):
                memcpy(&out[row, 0], chosen[row], self.width * sizeof(float))
        return result

    def __setitem__(self, index, const float[:, ::1] values):
        cdef vector[float*] chosen = self._chosen(index)
        if values.shape[0] != <Py_ssize_t>chosen.size() or values.shape[1] != self.width:
            raise ValueError("each word needs a row, as wide as the arrays")
        if not all([array.flags.writeable for array in self.arrays]):
            raise ValueError("an array is read-only")
        cdef size_t row
        with nogil:
            for row in range(chosen.size()):
                memcpy(chosen[row], &values[row, 0], self.width * sizeof(float))
