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
    BLOCK = 16  # rows whose keys are made together, so that no loop's length is a surprise


cdef inline uint64_t mix(uint64_t value) noexcept nogil:
    value = (value ^ (value >> 30)) * 0xBF58476D1CE4E5B9ULL
    value = (value ^ (value >> 27)) * 0x94D049BB133111EBULL
    return value ^ (value >> 31)


@cython.final
cdef class Atoms:
    """Some templates, by their atoms.

    `atoms` is (atoms, 4): slot, offset, column, and whether it is a set. `members` is (templates,
    atoms). `sizes` counts the slots, the attributes and the extras.
    """

    def __init__(self, atoms, salts, members, sizes):
        self.arguments = atoms, salts, members, sizes
        self.slots, self.attributes, self.extras = sizes
        for (slot, offset, column, is_set), salt in zip(atoms.tolist(), salts.tolist()):
            columns = self.extras if slot < 0 else self.attributes
            if slot >= self.slots or not 0 <= column < columns:
                raise ValueError("An atom names no slot, or no column.")
            self.atoms.push_back(Atom(slot, offset, column, is_set, salt))
            self.has_offsets |= offset != 0
        cdef const uint8_t[:, ::1] is_member = members
        cdef Py_ssize_t atom, number
        if is_member.shape[1] != <Py_ssize_t>self.atoms.size():
            raise ValueError("Each atom needs a column of members.")
        self.width = is_member.shape[0]
        self.users.resize(self.atoms.size())
        for number in range(self.width):
            for atom in range(is_member.shape[1]):
                if is_member[number, atom]:
                    self.users[atom].push_back(number)
                    self.members.push_back(atom)
            self.member_ends.push_back(self.members.size())
        self._place_sums()

    def __reduce__(self):
        return Atoms, self.arguments

    cdef _place_sums(self):
        cdef Py_ssize_t atom, count = self.atoms.size(), place = self.width
        cdef int32_t number
        self.places.assign(self.width, -1)
        for atom in range(count):
            if self.atoms[atom].is_set:
                self.set_extras.push_back(atom)
                for number in self.users[atom]:
                    place -= 1
                    self.places[number] = place
        self.plain_width, self.stride = place, (self.width + 7) // 8 * 8
        for number in range(self.width):
            if self.places[number] < 0:
                place -= 1
                self.places[number] = place
        for atom in range(count):
            if self.atoms[atom].slot < 0 and not self.atoms[atom].is_set:
                place = self.masks.size()
                self.masks.resize(place + self.stride)
                self.plain_extras.push_back(atom)
                for number in self.users[atom]:
                    self.masks[place + self.places[number]] = ALL


@cython.final
cdef class Features:
    """Templates applied to rows; see `Templates.features`."""

    def __init__(self, Atoms templates not None, table, slots, extras, starts, anchors):
        self.templates, self.table, self.slots, self.extras = templates, table, slots, extras
        self.rows, self.width = self.slots.shape[0], templates.width
        self.most_hashes = templates.stride + 64 * (templates.width - templates.plain_width)
        if self.table.shape[1] != templates.attributes:
            raise ValueError("Each attribute needs a column.")
        self._check_rows(self.slots, self.extras)
        if templates.has_offsets:
            self._find_sentences(
                np.ascontiguousarray([0, len(table)] if starts is None else starts, np.int32),
                None if anchors is None else np.ascontiguousarray(anchors, np.int32),
            )
        self.atom_hashes.resize(templates.atoms.size() * BLOCK)

    cdef _check_rows(self, const int32_t[:, ::1] slots, const uint64_t[:, ::1] extras):
        if extras.shape[0] != slots.shape[0]:
            raise ValueError("Slots and extras need the same number of rows.")
        if slots.shape[1] != self.templates.slots or extras.shape[1] != self.templates.extras:
            raise ValueError("Each slot and each extra needs a column.")
        cdef const int32_t *nodes = &slots[0, 0]
        cdef int32_t low = -1, high = -1
        cdef Py_ssize_t place
        for place in range(slots.shape[0] * slots.shape[1]):
            low, high = min(low, nodes[place]), max(high, nodes[place])
        if low < -1 or high >= self.table.shape[0]:
            raise ValueError("A slot names a node that is not in the table.")

    cdef _find_sentences(self, const int32_t[::1] starts, const int32_t[::1] anchors):
        cdef Py_ssize_t sentence, node, covered = 0, nodes = self.table.shape[0]
        for sentence in range(starts.shape[0] - 1):
            if starts[sentence] != covered or not covered <= starts[sentence + 1] <= nodes:
                raise ValueError("Sentence starts must rise from 0 and stay inside the table.")
            covered = starts[sentence + 1]
            self.firsts.resize(covered, starts[sentence])
            self.ends.resize(covered, covered)
        if anchors is not None and anchors.shape[0] != nodes:
            raise ValueError("Each node needs an anchor.")
        self.anchors.resize(nodes)
        for node in range(nodes):
            self.anchors[node] = node if anchors is None else anchors[node]
            if not 0 <= self.anchors[node] < covered:
                raise ValueError("A node lies in no sentence.")

    cdef inline uint64_t _node_hash(self, const Atom* atom, int32_t node) noexcept nogil:
        cdef int32_t anchor
        if atom.offset and node >= 0:
            anchor = self.anchors[node]
            node = anchor + atom.offset
            if not self.firsts[anchor] <= node < self.ends[anchor]:
                node = -1
        return mix(atom.salt + (NO_NODE if node < 0 else self.table[node, atom.column]))

    cdef int prepare(self) except -1:
        """Get ready for `hash_row`."""
        if self.slot_sums.size():
            return 0
        cdef Atoms templates = self.templates
        cdef Py_ssize_t place, node, nodes = self.table.shape[0], stride = templates.stride
        cdef const Atom* atom
        cdef int32_t number
        cdef uint32_t hashed
        cdef uint32_t* sums
        self.slot_sums.resize(templates.slots)
        with nogil:
            for place in range(<Py_ssize_t>templates.atoms.size()):
                atom = &templates.atoms[place]
                if atom.slot < 0:
                    continue
                self.slot_sums[atom.slot].resize((nodes + 1) * stride)
                sums = self.slot_sums[atom.slot].data()
                for node in range(nodes + 1):
                    hashed = <uint32_t>self._node_hash(atom, node - 1)
                    for number in templates.users[place]:
                        sums[node * stride + templates.places[number]] += hashed
        return 0

    cdef Py_ssize_t hash_row(self, Py_ssize_t row, uint32_t *hashes) noexcept nogil:
        """Write the row's 32-bit hashes, whose high bits are the good ones, and count them.

        `hashes` needs room for `most_hashes`.
        """
        cdef Py_ssize_t slot, place, count, width = self.width, stride = self.templates.stride
        cdef Py_ssize_t plain_width = self.templates.plain_width
        cdef const Atom* atoms = self.templates.atoms.data()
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
        source = self.templates.masks.data()
        for atom in self.templates.plain_extras:
            hashed = <uint32_t>mix(atoms[atom].salt + self.extras[row, atoms[atom].column])
            add_masked(hashes, source, hashed, stride)
            source += stride
        count = width
        for atom in self.templates.set_extras:
            members = self.extras[row, atoms[atom].column]
            while members:
                hashed = <uint32_t>mix(atoms[atom].salt + (members & (~members + 1)))
                members &= members - 1
                for number in self.templates.users[atom]:
                    hashes[count] = hashes[self.templates.places[number]] + hashed
                    count += 1
        # The bare sums of the templates with a set are no features: the members move over them.
        for place in range(width, count):
            hashes[place - width + plain_width] = hashes[place]
        count -= width - plain_width
        for place in range(count):
            hashes[place] = (hashes[place] ^ (hashes[place] >> 16)) * 0x9E3779B1U
        return count

    def keys(self):
        """A set counts as one value here."""
        return self._keys(self.slots, self.extras)

    def keys_of(self, const int32_t[:, ::1] slots, const uint64_t[:, ::1] extras):
        """The keys of other rows over the same table."""
        self._check_rows(slots, extras)
        return self._keys(slots, extras)

    cdef _keys(self, const int32_t[:, ::1] slots, const uint64_t[:, ::1] extras):
        result = np.empty((slots.shape[0], self.width), np.uint64)
        cdef uint64_t[:, ::1] keys = result
        with nogil:
            self.fill_keys(&slots[0, 0], &extras[0, 0], slots.shape[0], &keys[0, 0])
        return result

    cdef void fill_keys(self, const int32_t* slots, const uint64_t* extras, Py_ssize_t rows,
                        uint64_t* keys) noexcept nogil:
        """The caller has checked the rows, and is the only thread that uses these features."""
        cdef Py_ssize_t slot_count = self.templates.slots, extra_count = self.templates.extras
        cdef Py_ssize_t size, row, place, number, member, width = self.width
        cdef uint64_t[BLOCK] sums
        cdef uint64_t* hashes
        cdef Atom atom
        while rows:
            size = min(rows, <Py_ssize_t>BLOCK)
            for place in range(<Py_ssize_t>self.templates.atoms.size()):
                atom, hashes = self.templates.atoms[place], &self.atom_hashes[place * BLOCK]
                if atom.slot < 0:
                    for row in range(size):
                        hashes[row] = mix(atom.salt + extras[row * extra_count + atom.column])
                else:
                    for row in range(size):
                        hashes[row] = self._node_hash(&atom, slots[row * slot_count + atom.slot])
            member = 0
            for number in range(width):
                for row in range(BLOCK):
                    sums[row] = 0
                while member < self.templates.member_ends[number]:
                    hashes = &self.atom_hashes[self.templates.members[member] * BLOCK]
                    for row in range(BLOCK):
                        sums[row] += hashes[row]
                    member += 1
                for row in range(size):
                    keys[row * width + number] = mix(sums[row]) | 1
            slots, extras = slots + size * slot_count, extras + size * extra_count
            keys, rows = keys + size * width, rows - size
