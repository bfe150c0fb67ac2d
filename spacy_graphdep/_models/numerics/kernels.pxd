cimport cython
from libc.stdint cimport int32_t, uint64_t
from libcpp.vector cimport vector


@cython.final
cdef class HiddenStates:
    cdef const float[:, ::1] embeddings, table
    cdef vector[int] slots, hashed, picked
    cdef float slope
    cdef Py_ssize_t first

    cdef int fill(self, const uint64_t* keys, int templates, const int32_t* states, int fields,
                  Py_ssize_t count, float* out) except -1 nogil
