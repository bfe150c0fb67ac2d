from libc.stdint cimport uint32_t, uint64_t


cdef inline int hashed_row(uint64_t key, uint32_t count) noexcept nogil:
    """Saved models depend on this."""
    return (key >> 32) * count >> 32
