# cython: boundscheck=False, wraparound=False, initializedcheck=False
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

cdef enum:
    L, R  # which end of a dependency is its head: the first word, or the last

cdef enum:
    ABSENT, LF, MF, HF

cdef enum:
    NONE = 0  # the middle word of a trigram whose dependent is the head's nearest on that side

cdef enum:
    COUNT_MASK = 0xFFFF  # an entry is a key with its count in these bits


cdef class DependencyCounts:
    cdef const uint64_t[::1] slots  # open addressing; a power of two of them, some empty
    cdef vector[uint64_t] left_out  # keys, once for each occurrence
    cdef int bigram_limits[2]  # the least counts of MF and HF
    cdef int trigram_limits[2]


cdef inline uint64_t scramble(uint64_t value) noexcept nogil:
    value = (value ^ (value >> 30)) * 0xBF58476D1CE4E5B9ULL
    value = (value ^ (value >> 27)) * 0x94D049BB133111EBULL
    return value ^ (value >> 31)


cdef inline uint64_t bigram_key(uint64_t first, uint64_t last, int head) noexcept nogil:
    return scramble(scramble(first + head) + last) & ~<uint64_t>COUNT_MASK


cdef inline uint64_t trigram_key(uint64_t first, uint64_t middle, uint64_t last,
                                 int head) noexcept nogil:
    return bigram_key(scramble(first + 2) + middle, last, head)


cdef inline int count_of(DependencyCounts counts, uint64_t key) noexcept nogil:
    cdef const uint64_t *slots = &counts.slots[0]
    cdef size_t mask = counts.slots.shape[0] - 1, place = (key >> 16) & mask
    while slots[place] and slots[place] & ~<uint64_t>COUNT_MASK != key:
        place = (place + 1) & mask
    cdef int count = slots[place] & COUNT_MASK
    if count:
        for place in range(counts.left_out.size()):
            count -= counts.left_out[place] == key
    return max(count, 0)


cdef inline int band_of(int count, const int *limits) noexcept nogil:
    return (count > 0) + (count >= limits[0]) + (count >= limits[1])


cdef inline int bigram_band(DependencyCounts counts, uint64_t first, uint64_t last,
                            int head) noexcept nogil:
    return band_of(count_of(counts, bigram_key(first, last, head)), counts.bigram_limits)


cdef inline int trigram_band(DependencyCounts counts, uint64_t first, uint64_t middle,
                             uint64_t last, int head) noexcept nogil:
    cdef uint64_t key = trigram_key(first, middle, last, head)
    return band_of(count_of(counts, key), counts.trigram_limits)
