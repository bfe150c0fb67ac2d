from libc.stdint cimport int32_t


cdef class CompiledScorer:
    cdef readonly int actions

    cdef const float* score(self, const int32_t* states, Py_ssize_t count,
                            int fields) except NULL nogil
