# cython: auto_pickle=False
"""How a shift-reduce state's items lie in the sentence and in its dependency tree.

The beam asks at every step, for few states, where NumPy's calls would cost more than the model.
Indices are checked. A slot that is empty holds -1.
"""

from libc.stdint cimport int32_t, uint64_t

import numpy as np

SHAPE_SLOTS = ("s0", "s1", "s2", "next", "s0first", "s1first", "s2first", "s0last", "s1last")
LENGTH_EXTRAS = ("s0.length", "s1.length")
TREE_EXTRAS = ("s0.waiting", "s1.waiting", "s0.link", "s1.link", "next.link")

cdef enum:
    S0, S1, S2, NEXT, S0_FIRST, S1_FIRST, S2_FIRST, S0_LAST, S1_LAST

cdef int[8] LENGTH_STEPS = [1, 2, 3, 4, 6, 9, 15, 25]


def length_extras(const int32_t[:, :] slots):
    """(states, LENGTH_EXTRAS), from (states, SHAPE_SLOTS)."""
    extras = np.zeros((slots.shape[0], len(LENGTH_EXTRAS)), np.uint64)
    cdef uint64_t[:, ::1] out = extras
    cdef int row, item, step, length
    with nogil:
        for row in range(slots.shape[0]):
            for item in range(2):
                length = slots[row, S0_LAST + item] - slots[row, S0_FIRST + item] + 1
                for step in range(8):
                    out[row, item] += LENGTH_STEPS[step] < length
    return extras


def tree_extras(
    const int32_t[:, :] slots,
    const int32_t[:] heads,
    const int32_t[:] lefts,
    const int32_t[:] rights,
):
    """(states, TREE_EXTRAS). `lefts` and `rights` are the ends of each word's subtree."""
    extras = np.zeros((slots.shape[0], len(TREE_EXTRAS)), np.uint64)
    cdef uint64_t[:, ::1] out = extras
    cdef int row, item, word, first, last
    with nogil:
        for row in range(slots.shape[0]):
            for item in range(2):
                word = slots[row, S0 + item]
                first, last = slots[row, S0_FIRST + item], slots[row, S0_LAST + item]
                # Whether the head word's subtree starts before, at or after the item; so its end.
                if first >= 0:
                    out[row, item] = 3 * sign(lefts[word] - first) + sign(rights[word] - last) + 5
                out[row, 2 + item] = link(slots, row, word, heads)
            out[row, 4] = link(slots, row, slots[row, NEXT], heads)
    return extras


cdef inline int sign(int number) noexcept nogil:
    return (number > 0) - (number < 0)


cdef int link(const int32_t[:, :] slots, int row, int word, const int32_t[:] heads) except -1 nogil:
    """Where the word's head is: in which item, and whether it is that item's head word."""
    if word < 0:
        return 0
    cdef int head = heads[word]
    if head == word:
        return 1
    cdef int slot, is_named = 0
    cdef int place = head > slots[row, S0_LAST]
    for slot in range(S0_FIRST, S2_FIRST + 1):
        place += head >= slots[row, slot]
    for slot in range(S0, NEXT + 1):
        is_named |= head == slots[row, slot]
    return 2 + 2 * place + is_named
