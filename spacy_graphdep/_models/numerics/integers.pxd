cimport cython


@cython.final
cdef class Rounded:
    cdef void* matrix  # an IntegerMatrix, whose header would slow the compilation of every user
    cdef readonly int inputs, outputs

    cdef int multiply(self, const float* X, Py_ssize_t rows, float* out) except -1 nogil
