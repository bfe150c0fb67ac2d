cimport cython
from libc.stdint cimport int32_t, uint64_t
from libcpp.vector cimport vector


@cython.final
cdef class StateReader:
    cdef const uint64_t[:] tags
    cdef const int32_t[:] heads, lefts, rights
    cdef vector[int] shape_columns, largest  # for each word, the largest subtree that starts there
    cdef int words, items, width, word_label

    cdef int check(self, const int32_t* states, Py_ssize_t count, int fields) except -1 nogil
    cdef void read_state(
        self, const int32_t* state, int32_t* slots, uint64_t* extras
    ) noexcept nogil
    cdef int _waiting(self, const int *shape, int item) noexcept nogil
    cdef int _link(self, const int *shape, int word) noexcept nogil
