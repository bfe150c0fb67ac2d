"""The instruction set that the dense kernels use: the best that this processor has."""

from contextlib import contextmanager


cdef extern from "simd.hpp":
    bint has_level(int)


_NAMES = "portable", "avx2", "avx-vnni", "avx512", "neon-dot"  # by Level, so the best is last
_LEVELS = {name: number for number, name in enumerate(_NAMES) if has_level(number)}
INSTRUCTION_SETS = tuple(_LEVELS)
level = max(_LEVELS.values())


@contextmanager
def instruction_set(str name):
    """Use one of `INSTRUCTION_SETS` for a while."""
    global level
    before, level = level, _LEVELS[name]
    try:
        yield
    finally:
        level = before
