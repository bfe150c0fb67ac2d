cimport cython
from libcpp.vector cimport vector


@cython.final
cdef class WordRows:
    cdef list arrays
    cdef vector[float*] rows
    cdef readonly Py_ssize_t width
    cdef bint copies

    cdef vector[float*] _chosen(self, index) except *
