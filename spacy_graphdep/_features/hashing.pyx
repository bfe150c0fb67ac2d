# cython: boundscheck=False, wraparound=False, initializedcheck=False, auto_pickle=False
"""Hashing of compiled templates. Saved models depend on every constant here.

A feature's hash is the mixed sum of its atoms' hashes. So the atoms of a slot are summed once for
each node, and a row costs one vector addition for each slot, whatever the templates' length.
"""

cimport cython
from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t

import numpy as np

cdef uint64_t NO_NODE = 0x9E3779B97F4A7C15ULL

cdef extern from *:
    """
    #include <cstdint>
    static inline void add_masked(uint32_t *__restrict sums, const uint32_t *__restrict values,
                                  uint32_t mask, Py_ssize_t size) {
        for (Py_ssize_t block = 0; block < size; block += 8)
            for (int lane = 0; lane < 8; lane++) sums[block + lane] += values[block + lane] & mask;
    }
    """
    # `size` is a multiple of 8. Cython cannot say `restrict`, which lets this vectorise cleanly.
    void add_masked(uint32_t *sums, const uint32_t *values, uint32_t mask,
                    Py_ssize_t size) noexcept nogil

cdef uint32_t ALL = 0xFFFFFFFFU

cdef enum:
    SLOT, OFFSET, COLUMN, IS_SET


cdef inline uint64_t mix(uint64_t value) noexcept nogil:
    value = (value ^ (value >> 30)) * 0xBF58476D1CE4E5B9ULL
    value = (value ^ (value >> 27)) * 0x94D049BB133111EBULL
    return value ^ (value >> 31)


@cython.final
cdef class Features:
    """Templates applied to rows; see `Templates.features`."""

    def __init__(self, atoms, salts, const uint8_t[:, ::1] members, table, starts, anchors,
                 slots, extras):
        self.atoms, self.salts, self.table = atoms, salts, table
        self.anchors, self.slots, self.extras = anchors, slots, extras
        self.rows, self.width = len(slots), members.shape[0]
        self._check_rows(self.slots, self.extras)
        self._find_sentences(starts)
        cdef Py_ssize_t atom, number
        self.users.resize(self.atoms.shape[0])
        for number in range(self.width):
            for atom in range(self.atoms.shape[0]):
                if members[number, atom]:
                    self.users[atom].push_back(number)
                    self.members.push_back(atom)
            self.member_ends.push_back(self.members.size())

    cdef _check_rows(self, const int32_t[:, ::1] slots, const uint64_t[:, ::1] extras):
        if extras.shape[0] != slots.shape[0]:
            raise ValueError("Slots and extras need the same number of rows.")
        if slots.shape[1] != self.slots.shape[1] or extras.shape[1] != self.extras.shape[1]:
            raise ValueError("Each slot and each extra needs a column.")
        cdef const int32_t *nodes = &slots[0, 0]
        cdef int32_t low = -1, high = -1
        cdef Py_ssize_t place
        for place in range(slots.shape[0] * slots.shape[1]):
            low, high = min(low, nodes[place]), max(high, nodes[place])
        if low < -1 or high >= self.table.shape[0]:
            raise ValueError("A slot names a node that is not in the table.")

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

    cdef int32_t _moved(self, int32_t node, int32_t offset) noexcept nogil:
        if node < 0:
            return -1
        cdef int32_t anchor = self.anchors[node]
        return anchor + offset if self.firsts[anchor] <= anchor + offset < self.ends[anchor] else -1

    cdef uint64_t _node_hash(self, Py_ssize_t atom, int32_t node) noexcept nogil:
        if self.atoms[atom, OFFSET]:
            node = self._moved(node, self.atoms[atom, OFFSET])
        if node < 0:
            return mix(self.salts[atom] + NO_NODE)
        return mix(self.salts[atom] + self.table[node, self.atoms[atom, COLUMN]])

    cdef int prepare(self) except -1:
        """Get ready for `hash_row`."""
        if self.places.size():
            return 0
        cdef Py_ssize_t atom, place, node, nodes = self.table.shape[0]
        cdef int32_t number, slot
        cdef uint32_t hashed
        self.places.assign(self.width, -1)
        place = self.width
        for atom in range(self.atoms.shape[0]):
            if self.atoms[atom, IS_SET]:
                self.set_extras.push_back(atom)
                for number in self.users[atom]:
                    place -= 1
                    self.places[number] = place
        self.plain_width = place
        self.stride = (self.width + 7) // 8 * 8
        self.most_hashes = self.stride + 64 * (self.width - place)
        for number in range(self.width):
            if self.places[number] < 0:
                place -= 1
                self.places[number] = place
        self.slot_sums.resize(self.slots.shape[1])
        with nogil:
            for atom in range(self.atoms.shape[0]):
                slot = self.atoms[atom, SLOT]
                if slot >= 0:
                    self.slot_sums[slot].resize((nodes + 1) * self.stride)
                    for node in range(nodes + 1):
                        hashed = <uint32_t>self._node_hash(atom, node - 1)
                        for number in self.users[atom]:
                            self.slot_sums[slot][node * self.stride + self.places[number]] += hashed
                elif not self.atoms[atom, IS_SET]:
                    place = self.masks.size()
                    self.masks.resize(place + self.stride)
                    self.plain_extras.push_back(atom)
                    for number in self.users[atom]:
                        self.masks[place + self.places[number]] = ALL
        return 0

    cdef Py_ssize_t hash_row(self, Py_ssize_t row, uint32_t *hashes) noexcept nogil:
        """Write the row's 32-bit hashes, whose high bits are the good ones, and count them.

        `hashes` needs room for `most_hashes`.
        """
        cdef Py_ssize_t slot, place, count, width = self.width, stride = self.stride
        cdef const uint32_t *source
        cdef int32_t atom, number
        cdef uint32_t hashed
        cdef uint64_t members
        for place in range(stride):
            hashes[place] = 0
        for slot in range(self.slots.shape[1]):
            if self.slot_sums[slot].size():
                source = &self.slot_sums[slot][(self.slots[row, slot] + 1) * stride]
                add_masked(hashes, source, ALL, stride)
        source = self.masks.data()
        for atom in self.plain_extras:
            hashed = <uint32_t>mix(self.salts[atom] + self.extras[row, self.atoms[atom, COLUMN]])
            add_masked(hashes, source, hashed, stride)
            source += stride
        count = width
        for atom in self.set_extras:
            members = self.extras[row, self.atoms[atom, COLUMN]]
            while members:
                hashed = <uint32_t>mix(self.salts[atom] + (members & (~members + 1)))
                members &= members - 1
                for number in self.users[atom]:
                    hashes[count] = hashes[self.places[number]] + hashed
                    count += 1
        # The bare sums of the templates with a set are no features: the members move over them.
        for place in range(width, count):
            hashes[place - width + self.plain_width] = hashes[place]
        count -= width - self.plain_width
        for place in range(count):
            hashes[place] = (hashes[place] ^ (hashes[place] >> 16)) * 0x9E3779B1U
        return count

    def keys(self):
        """A set counts as one value here."""
        return self.keys_of(self.slots, self.extras)

    def keys_of(self, const int32_t[:, ::1] slots, const uint64_t[:, ::1] extras):
        """The keys of other rows over the same table."""
        self._check_rows(slots, extras)
        result = np.empty((slots.shape[0], self.width), np.uint64)
        cdef uint64_t[:, ::1] keys = result
        cdef Py_ssize_t row, atom, number, member, count = self.atoms.shape[0]
        cdef vector[uint64_t] hashes = vector[uint64_t](count)
        cdef const int32_t *members = self.members.data()
        cdef const int32_t *member_ends = self.member_ends.data()
        cdef const int32_t *fields
        cdef int32_t node
        cdef uint64_t value
        with nogil:
            for row in range(slots.shape[0]):
                for atom in range(count):
                    fields = &self.atoms[atom, 0]
                    if fields[SLOT] < 0:
                        value = extras[row, fields[COLUMN]]
                    else:
                        node = slots[row, fields[SLOT]]
                        if fields[OFFSET]:
                            node = self._moved(node, fields[OFFSET])
                        value = NO_NODE if node < 0 else self.table[node, fields[COLUMN]]
                    hashes[atom] = mix(self.salts[atom] + value)
                member = 0
                for number in range(self.width):
                    value = 0
                    while member < member_ends[number]:
                        value += hashes[members[member]]
                        member += 1
                    keys[row, number] = mix(value) | 1
        return result
