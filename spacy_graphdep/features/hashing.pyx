# cython: boundscheck=False, wraparound=False, initializedcheck=False, auto_pickle=False
"""Hashing of compiled templates. Saved models depend on every constant here.

A feature's hash is the mixed sum of its atoms' hashes. So the atoms of a slot are summed once for
each node, and a row costs one vector addition for each slot, whatever the templates' length.
"""

from libc.stdint cimport int32_t, uint8_t, uint64_t
from libcpp.vector cimport vector

import numpy as np

cdef uint64_t NO_NODE = 0x9E3779B97F4A7C15ULL
cdef uint64_t BEFORE_START = 0xC2B2AE3D27D4EB4FULL
cdef uint64_t AFTER_END = 0x165667B19E3779F9ULL

cdef enum:
    SLOT, OFFSET, COLUMN, IS_SET


cdef inline uint64_t mix(uint64_t value) noexcept nogil:
    value = (value ^ (value >> 30)) * 0xBF58476D1CE4E5B9ULL
    value = (value ^ (value >> 27)) * 0x94D049BB133111EBULL
    return value ^ (value >> 31)


cdef class Features:
    """Templates applied to rows; see `Templates.features`."""

    cdef const int32_t[:, ::1] atoms, slots
    cdef const uint64_t[::1] salts
    cdef const uint64_t[:, ::1] table, extras
    cdef const int32_t[::1] anchors
    cdef vector[int32_t] firsts, ends  # of each node's sentence
    cdef vector[vector[int32_t]] users  # each atom's templates
    cdef readonly Py_ssize_t rows, width

    def __init__(self, atoms, salts, const uint8_t[:, ::1] members, table, starts, anchors,
                 slots, extras):
        self.atoms, self.salts, self.table = atoms, salts, table
        self.anchors, self.slots, self.extras = anchors, slots, extras
        self.rows, self.width = len(slots), members.shape[0]
        if len(extras) != len(slots):
            raise ValueError("Slots and extras need the same number of rows.")
        if slots.size and not -1 <= slots.min() <= slots.max() < len(table):
            raise ValueError("A slot names a node that is not in the table.")
        self._find_sentences(starts)
        cdef Py_ssize_t atom, number
        self.users.resize(self.atoms.shape[0])
        for atom in range(self.atoms.shape[0]):
            for number in range(self.width):
                if members[number, atom]:
                    self.users[atom].push_back(number)

    cdef _find_sentences(self, const int32_t[::1] starts):
        cdef Py_ssize_t sentence, node, covered = 0, nodes = self.table.shape[0]
        for sentence in range(starts.shape[0] - 1):
            if starts[sentence] != covered or not covered <= starts[sentence + 1] <= nodes:
                raise ValueError("Sentence starts must rise from 0 and stay inside the table.")
            covered = starts[sentence + 1]
            self.firsts.resize(covered, starts[sentence])
            self.ends.resize(covered, covered)
        if self.anchors.shape[0] != nodes:
            raise ValueError("Each node needs an anchor.")
        for node in range(nodes):
            if not 0 <= self.anchors[node] < covered:
                raise ValueError("A node lies in no sentence.")

    cdef inline uint64_t _node_hash(self, Py_ssize_t atom, int32_t node) noexcept nogil:
        cdef int32_t anchor, offset = self.atoms[atom, OFFSET]
        if node < 0:
            return mix(self.salts[atom] + NO_NODE)
        if offset:
            anchor = self.anchors[node]
            node = anchor + offset
            if node < self.firsts[anchor]:
                return mix(self.salts[atom] + BEFORE_START)
            if node >= self.ends[anchor]:
                return mix(self.salts[atom] + AFTER_END)
        return mix(self.salts[atom] + self.table[node, self.atoms[atom, COLUMN]])

    def keys(self):
        result = np.zeros((self.rows, self.width), dtype=np.uint64)
        cdef uint64_t[:, ::1] keys = result
        cdef Py_ssize_t row, atom
        cdef int32_t number, slot
        cdef uint64_t hashed
        with nogil:
            for row in range(self.rows):
                for atom in range(self.atoms.shape[0]):
                    slot = self.atoms[atom, SLOT]
                    if slot < 0:
                        hashed = mix(self.salts[atom] + self.extras[row, self.atoms[atom, COLUMN]])
                    else:
                        hashed = self._node_hash(atom, self.slots[row, slot])
                    for number in self.users[atom]:
                        keys[row, number] += hashed
                for number in range(self.width):
                    keys[row, number] = mix(keys[row, number]) | 1
        return result
