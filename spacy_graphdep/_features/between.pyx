# cython: boundscheck=False, wraparound=False, initializedcheck=False
"""What lies between the two ends of an arc (McDonald's in-between features; che2008 2.1)."""

from libc.stdint cimport int32_t, uint8_t, uint64_t

import numpy as np

ARC_EXTRAS = ("dir", "dist", "between.pos", "like_head", "like_dep", "puncts", "verbs")

cdef enum:
    DIRECTION, DISTANCE, BETWEEN, LIKE_HEAD, LIKE_DEP, PUNCTS, VERBS


cdef inline uint64_t _bucket(int32_t distance) noexcept nogil:
    if distance <= 5:
        return distance
    return 6 + (distance > 7) + (distance > 10) + (distance > 15) + (distance > 25)


def arc_extras(const int32_t[::1] heads, const int32_t[::1] deps, const int32_t[::1] classes,
               const uint8_t[::1] is_punct, const uint8_t[::1] is_verb):
    """A row of ARC_EXTRAS for each arc between words; zeros where the head is -1, the root.

    `classes` numbers each word's coarse tag. The set `between.pos` holds them modulo 64.
    """
    cdef Py_ssize_t row, words = classes.shape[0]
    if len(heads) != len(deps) or not len(is_punct) == len(is_verb) == words:
        raise ValueError("The arrays of arcs, or those of words, disagree in length.")
    for row in range(heads.shape[0]):
        if not (-1 <= heads[row] < words and 0 <= deps[row] < words):
            raise ValueError("An arc names a word that is not in the batch.")
    result = np.zeros((heads.shape[0], len(ARC_EXTRAS)), dtype=np.uint64)
    cdef uint64_t[:, ::1] extras = result
    cdef int32_t head, dep, word, like_head, like_dep, puncts, verbs
    cdef uint64_t members
    with nogil:
        for row in range(heads.shape[0]):
            head, dep = heads[row], deps[row]
            if head < 0:
                continue
            members = like_head = like_dep = puncts = verbs = 0
            for word in range(min(head, dep) + 1, max(head, dep)):
                members |= (<uint64_t>1) << (classes[word] & 63)
                like_head += classes[word] == classes[head]
                like_dep += classes[word] == classes[dep]
                puncts += is_punct[word]
                verbs += is_verb[word]
            extras[row, DIRECTION] = 1 + (head < dep)
            extras[row, DISTANCE] = _bucket(max(head, dep) - min(head, dep))
            extras[row, BETWEEN] = members
            extras[row, LIKE_HEAD] = min(like_head, 3)
            extras[row, LIKE_DEP] = min(like_dep, 3)
            extras[row, PUNCTS] = min(puncts, 3)
            extras[row, VERBS] = min(verbs, 3)
    return result
