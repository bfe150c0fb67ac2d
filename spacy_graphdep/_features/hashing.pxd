cimport cython
from libc.stdint cimport int32_t, uint32_t, uint64_t
from libcpp.vector cimport vector


@cython.final
cdef class Features:
    cdef const int32_t[:, ::1] atoms, slots
    cdef const uint64_t[::1] salts
    cdef const uint64_t[:, ::1] table, extras
    cdef const int32_t[::1] anchors
    cdef vector[int32_t] firsts, ends  # of each word's sentence
    cdef vector[vector[int32_t]] users  # each atom's templates
    cdef vector[int32_t] members, member_ends  # each template's atoms, end to end
    cdef readonly Py_ssize_t rows, width
    # Set by `prepare`. Sums hold the low 32 bits of the atoms' hashes.
    cdef vector[vector[uint32_t]] slot_sums  # [slot][node + 1, template]; empty if unused
    cdef vector[int32_t] plain_extras, set_extras  # atoms
    cdef vector[uint32_t] masks  # [plain extra, template]: all ones where it is used
    cdef Py_ssize_t plain_width  # the templates without a set, which come first in the sums
    cdef vector[int32_t] places  # each template's place in the sums
    cdef Py_ssize_t stride  # the width, rounded up to whole vectors
    cdef Py_ssize_t most_hashes

    cdef _check_rows(self, const int32_t[:, ::1] slots, const uint64_t[:, ::1] extras)
    cdef _find_sentences(self, const int32_t[::1] starts)
    cdef int32_t _moved(self, int32_t node, int32_t offset) noexcept nogil
    cdef uint64_t _node_hash(self, Py_ssize_t atom, int32_t node) noexcept nogil
    cdef int prepare(self) except -1
    cdef Py_ssize_t hash_row(self, Py_ssize_t row, uint32_t *hashes) noexcept nogil
