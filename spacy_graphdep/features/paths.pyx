# cython: boundscheck=False, wraparound=False
"""Walks over a batch of dependency trees, in which a root is its own head."""

from libc.stdint cimport uint64_t
from libcpp.algorithm cimport sort
from libcpp.vector cimport vector

import numpy as np


cdef inline uint64_t extend(uint64_t path, uint64_t step) noexcept nogil:
    path = (path ^ step) * 0x9E3779B97F4A7C15ULL
    return path ^ (path >> 29)


cdef _check_words(words, Py_ssize_t count):
    words = np.asarray(words)
    if words.size and (words.min() < 0 or words.max() >= count):
        raise ValueError(f"word numbers must be from 0 to {count - 1}")


cdef class Walker:
    """Trees with their children, depths and subtree edges worked out."""

    cdef const int[::1] heads
    cdef int[::1] first_child, next_sibling, depths
    cdef readonly object lefts, rights

    def __init__(self, const int[::1] heads):
        cdef int count = heads.shape[0], word, child, head
        _check_words(heads, count)
        self.heads = np.array(heads)
        self.first_child = np.full(count, -1, np.int32)
        self.next_sibling = np.full(count, -1, np.int32)
        self.depths = np.zeros(count, np.int32)
        self.lefts, self.rights = np.arange(count, dtype=np.int32), np.arange(count, dtype=np.int32)
        cdef int[::1] lefts = self.lefts, rights = self.rights
        cdef vector[int] order
        cdef size_t done = 0
        with nogil:
            for word in range(count - 1, -1, -1):
                if heads[word] == word:
                    order.push_back(word)
                else:
                    self.next_sibling[word] = self.first_child[heads[word]]
                    self.first_child[heads[word]] = word
            while done < order.size():
                child = self.first_child[order[done]]
                while child >= 0:
                    self.depths[child] = self.depths[order[done]] + 1
                    order.push_back(child)
                    child = self.next_sibling[child]
                done += 1
            while not order.empty():
                word, head = order.back(), heads[order.back()]
                lefts[head] = min(lefts[head], lefts[word])
                rights[head] = max(rights[head], rights[word])
                order.pop_back()
        if done != <size_t>count:
            raise ValueError("A dependency tree has a cycle: correct its heads.")

    def neighbours(self, const int[::1] origins, int max_up, int max_down, int max_distance):
        """(starts, words): for each origin, in text order, the words that a short path reaches."""
        _check_words(origins, self.heads.shape[0])
        cdef int[::1] starts = np.zeros(origins.shape[0] + 1, np.int32)
        cdef vector[int] found, stack
        cdef int index, origin, top, below, word, child, _up
        with nogil:
            for index in range(origins.shape[0]):
                origin = top = origins[index]
                below = -1
                for _up in range(max_up + 1):
                    stack.push_back(top)
                    while not stack.empty():
                        word = stack.back()
                        stack.pop_back()
                        if -max_distance <= word - origin <= max_distance:
                            found.push_back(word)
                        elif word != top:
                            continue
                        child = self.first_child[word]
                        while child >= 0 and self.depths[word] - self.depths[top] < max_down:
                            if child > origin + max_distance:
                                break
                            if child != below and child >= origin - max_distance:
                                stack.push_back(child)
                            child = self.next_sibling[child]
                    if self.heads[top] == top:
                        break
                    below, top = top, self.heads[top]
                sort(found.begin() + starts[index], found.end())
                starts[index + 1] = found.size()
        if found.empty():
            return starts.base, np.zeros(0, np.int32)
        return starts.base, np.array(<int[:found.size()]>found.data())

    def paths(self, const int[::1] origins, const int[::1] targets, const uint64_t[::1] values):
        """Rows of (steps up, steps down, hash of the values up, hash of those down, the top word).

        The top word's own value is in neither hash. Between two trees, the top is the origin's
        root.
        """
        _check_words(origins, self.heads.shape[0])
        _check_words(targets, self.heads.shape[0])
        if origins.shape[0] != targets.shape[0] or values.shape[0] != self.heads.shape[0]:
            raise ValueError("each origin needs a target, and each word a value")
        cdef uint64_t[:, ::1] out = np.zeros((origins.shape[0], 5), np.uint64)
        cdef Py_ssize_t row
        cdef int origin, target
        with nogil:
            for row in range(origins.shape[0]):
                origin, target = origins[row], targets[row]
                while origin != target and (self.depths[origin] or self.depths[target]):
                    if self.depths[origin] >= self.depths[target]:
                        out[row, 0] += 1
                        out[row, 2] = extend(out[row, 2] + 1, values[origin])
                        origin = self.heads[origin]
                    else:
                        out[row, 1] += 1
                        out[row, 3] = extend(out[row, 3] + 2, values[target])
                        target = self.heads[target]
                out[row, 4] = origin
        return out.base

    def inner_bags(self, const uint64_t[::1] values, int limit):
        """For each word, a 64-bit set of the values strictly inside its subtree's edges."""
        if values.shape[0] != self.heads.shape[0]:
            raise ValueError("each word needs a value")
        cdef uint64_t[::1] bags = np.zeros(values.shape[0], np.uint64)
        cdef int[::1] lefts = self.lefts, rights = self.rights
        cdef int word, inner
        with nogil:
            for word in range(values.shape[0]):
                for inner in range(lefts[word] + 1, min(rights[word], lefts[word] + limit)):
                    bags[word] |= 1ULL << (extend(1, values[inner]) >> 58)
        return bags.base
