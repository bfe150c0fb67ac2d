# cython: boundscheck=False, wraparound=False, initializedcheck=False, auto_pickle=False
"""The keys of lexical dependencies (zhu2013 §4.2.3), and a table of their counts.

Saved lexicons depend on the hashing in the `.pxd`, whose look-ups other modules `cimport`.
"""

from libc.stdint cimport int32_t, uint8_t, uint64_t
from libcpp.vector cimport vector

import numpy as np

MAX_COUNT = COUNT_MASK


def tree_keys(const uint64_t[::1] words, const int32_t[::1] heads):
    """The keys of the bigrams and of the trigrams, one of each for every arc.

    `heads` are places in `words`, negative for a word without one. Several trees may lie end to
    end.
    """
    cdef Py_ssize_t size = words.shape[0], step, dep, head, found = 0
    if heads.shape[0] != size or size and np.max(heads) >= size:
        raise ValueError("Each word needs a head among the words.")
    result = np.empty((2, size), np.uint64)
    cdef uint64_t[:, ::1] keys = result
    cdef vector[uint64_t] inner  # each head's latest dependent, going outwards
    with nogil:
        inner.assign(size, NONE)
        for dep in range(size):
            head = heads[dep]
            if 0 <= head < dep:
                keys[0, found] = bigram_key(words[head], words[dep], L)
                keys[1, found] = trigram_key(words[head], inner[head], words[dep], L)
                inner[head] = words[dep]
                found += 1
        inner.assign(size, NONE)
        for step in range(size):
            dep = size - 1 - step
            head = heads[dep]
            if head > dep:
                keys[0, found] = bigram_key(words[dep], words[head], R)
                keys[1, found] = trigram_key(words[dep], inner[head], words[head], R)
                inner[head] = words[dep]
                found += 1
    return result[0, :found], result[1, :found]


cdef class DependencyCounts:
    """`entries` are keys plus their counts; the limits are the least counts of MF and HF."""

    def __init__(self, const uint64_t[::1] entries, bigram_limits=(1, 1), trigram_limits=(1, 1)):
        cdef uint64_t[::1] slots = np.zeros(1 << int(1.5 * len(entries)).bit_length(), np.uint64)
        cdef size_t mask = slots.shape[0] - 1, place
        cdef Py_ssize_t number
        with nogil:
            for number in range(entries.shape[0]):
                place = (entries[number] >> 16) & mask
                while slots[place]:
                    place = (place + 1) & mask
                slots[place] = entries[number]
        self.slots = slots
        self.bigram_limits, self.trigram_limits = bigram_limits, trigram_limits

    def without(self, keys):
        """A view of the same table, with one occurrence fewer for each of a few keys."""
        cdef DependencyCounts view = DependencyCounts.__new__(DependencyCounts)
        view.slots, view.left_out = self.slots, keys
        view.bigram_limits, view.trigram_limits = self.bigram_limits, self.trigram_limits
        return view

    def look_up(self, const uint64_t[::1] heads, const uint64_t[::1] siblings,
                const uint64_t[::1] deps, const uint8_t[::1] head_is_last):
        """(rows, 2) of counts and bands: of trigrams, or of bigrams if `siblings` is None."""
        cdef Py_ssize_t row, rows = deps.shape[0]
        cdef bint trigrams = siblings is not None
        if not rows == len(heads) == len(head_is_last) or trigrams and len(siblings) != rows:
            raise ValueError("Each dependency needs all its words, and a direction.")
        result = np.empty((rows, 2), np.int32)
        cdef int32_t[:, ::1] found = result
        cdef const int *limits = &self.trigram_limits[0] if trigrams else &self.bigram_limits[0]
        cdef uint64_t first, last, key
        cdef int head
        with nogil:
            for row in range(rows):
                if head_is_last[row]:
                    first, last, head = deps[row], heads[row], R
                else:
                    first, last, head = heads[row], deps[row], L
                if trigrams:
                    key = trigram_key(first, siblings[row], last, head)
                else:
                    key = bigram_key(first, last, head)
                found[row, 0] = count_of(self, key)
                found[row, 1] = band_of(found[row, 0], limits)
        return result
