cimport cython
from libc.stdint cimport int32_t, uint32_t, uint64_t
from libcpp.vector cimport vector


cdef struct Atom:
    int32_t slot  # negative for an extra
    int32_t offset, column
    bint is_set
    uint64_t salt


@cython.final
cdef class Atoms:
    cdef tuple arguments
    cdef vector[Atom] atoms
    cdef vector[vector[int32_t]] users  # each atom's templates
    cdef vector[int32_t] members, member_ends  # each template's atoms, end to end
    cdef Py_ssize_t width, slots, attributes, extras
    cdef bint has_offsets
    # For `hash_row`, whose sums hold the low 32 bits of the atoms' hashes.
    cdef vector[int32_t] plain_extras, set_extras  # atoms
    cdef vector[uint32_t] masks  # [plain extra, template]: all ones where it is used
    cdef Py_ssize_t plain_width  # the templates without a set, which come first in the sums
    cdef vector[int32_t] places  # each template's place in the sums
    cdef Py_ssize_t stride  # the width, rounded up to whole vectors

    cdef _place_sums(self)


@cython.final
cdef class Features:
    cdef Atoms templates
    cdef const int32_t[:, ::1] slots
    cdef const uint64_t[:, ::1] table, extras
    cdef vector[int32_t] anchors, firsts, ends  # the last two of each word's sentence
    cdef readonly Py_ssize_t rows, width
    cdef Py_ssize_t most_hashes
    cdef vector[vector[uint32_t]] slot_sums  # from `prepare`: [slot][node + 1, template], if used
    cdef vector[uint64_t] atom_hashes  # room for `fill_keys`

    cdef _check_rows(self, const int32_t[:, ::1] slots, const uint64_t[:, ::1] extras)
    cdef _find_sentences(self, const int32_t[::1] starts, const int32_t[::1] anchors)
    cdef uint64_t _node_hash(self, const Atom* atom, int32_t node) noexcept nogil
    cdef int prepare(self) except -1
    cdef Py_ssize_t hash_row(self, Py_ssize_t row, uint32_t *hashes) noexcept nogil
    cdef _keys(self, const int32_t[:, ::1] slots, const uint64_t[:, ::1] extras)
    cdef void fill_keys(self, const int32_t* slots, const uint64_t* extras, Py_ssize_t rows,
                        uint64_t* keys) noexcept nogil
