from libc.stdint cimport int32_t
from libc.string cimport memcpy
from libcpp.vector cimport vector


cdef inline object to_array(const vector[int32_t]& numbers):
    import numpy

    array = numpy.empty(numbers.size(), dtype=numpy.int32)
    cdef int32_t[::1] view = array
    if numbers.size():
        memcpy(&view[0], numbers.data(), numbers.size() * sizeof(int32_t))
    return array
