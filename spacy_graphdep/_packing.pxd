from libc.stdint cimport int32_t, uint64_t
from libcpp.vector cimport vector


# A copy as a NumPy array, which is flat unless it is given its number of columns.
cdef object int_array(const vector[int32_t]& values, Py_ssize_t columns=*)
cdef object float_array(const vector[float]& values, Py_ssize_t columns=*)
cdef object hash_array(const vector[uint64_t]& values, Py_ssize_t columns=*)
