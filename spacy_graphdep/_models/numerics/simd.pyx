"""The instruction set that the dense kernels use: the best that this processor has."""

from contextlib import contextmanager


cdef extern from "simd.hpp":
    int best_level()


level = best_level()
INSTRUCTION_SETS = ("portable", "avx2", "avx512")[: level + 1]


@contextmanager
def instruction_set(str name):
    """Use one of `INSTRUCTION_SETS` for a while."""
    global level
    before, level = level, INSTRUCTION_SETS.index(name)
    try:
        yield
    finally:
        level = before
