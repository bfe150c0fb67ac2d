# cython: boundscheck=False, wraparound=False
"""Walks over a batch of dependency trees, in which a root is its own head."""

from libc.stdint cimport int32_t, uint64_t
from libcpp.algorithm cimport count as count_of, sort
from libcpp.vector cimport vector

import numpy as np

from .._packing cimport hash_array, int_array


cdef inline uint64_t extend(uint64_t path, uint64_t step) noexcept nogil:
    path = (path ^ step) * 0x9E3779B97F4A7C15ULL
    return path ^ (path >> 29)


cdef _check_words(const int[::1] words, Py_ssize_t count):
    cdef Py_ssize_t k
    for k in range(words.shape[0]):
        if not 0 <= words[k] < count:
            raise ValueError(f"word numbers must be from 0 to {count - 1}")


cdef class Walker:
    """Trees with their children, depths and subtree edges worked out."""

    cdef vector[int] heads, first_child, next_sibling, depths
    cdef Py_ssize_t size
    cdef readonly object lefts, rights

    def __init__(self, const int[::1] heads):
        cdef int count = heads.shape[0], word, child, head
        _check_words(heads, count)
        self.size = count
        for word in range(count):
            self.heads.push_back(heads[word])
        self.first_child.assign(count, -1)
        self.next_sibling.assign(count, -1)
        self.depths.assign(count, 0)
        cdef vector[int32_t] lefts = vector[int32_t](count)
        for word in range(count):
            lefts[word] = word
        cdef vector[int32_t] rights = lefts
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
        self.lefts, self.rights = int_array(lefts), int_array(rights)

    def neighbours(self, const int[::1] origins, int max_up, int max_down, int max_distance,
                   const uint64_t[:] labels=None, vector[uint64_t] skipped=()):
        """(starts, words): for each origin, in text order, the words that a short path reaches.

        No word but the origin is listed if its label is among the `skipped`.
        """
        if skipped.size() and (labels is None or labels.shape[0] != self.size):
            raise ValueError("each word needs a label")
        _check_words(origins, self.size)
        cdef vector[int32_t] starts = vector[int32_t](origins.shape[0] + 1), found, stack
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
                            if word == origin or skipped.empty() or not count_of(
                                skipped.begin(), skipped.end(), labels[word]
                            ):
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
        return int_array(starts), int_array(found)

    def child_sums(self, const uint64_t[:] values, const uint64_t[:] labels, wanted):
        """For each word, the sum of the values of its children that have a `wanted` label."""
        if not values.shape[0] == labels.shape[0] == self.size:
            raise ValueError("each word needs a value and a label")
        cdef vector[uint64_t] sums = vector[uint64_t](values.shape[0])
        cdef vector[uint64_t] chosen = wanted
        cdef int word
        with nogil:
            for word in range(values.shape[0]):
                if count_of(chosen.begin(), chosen.end(), labels[word]):
                    sums[self.heads[word]] += values[word] * (self.heads[word] != word)
        return hash_array(sums)

    def paths(self, const int[::1] origins, const int[::1] targets, const uint64_t[::1] values):
        """Rows of (steps up, steps down, hash of the values up, hash of those down, the top word).

        The top word's own value is in neither hash. Between two trees, the top is the origin's
        root.
        """
        _check_words(origins, self.size)
        _check_words(targets, self.size)
        if origins.shape[0] != targets.shape[0] or values.shape[0] != self.size:
            raise ValueError("each origin needs a target, and each word a value")
        result = np.zeros((origins.shape[0], 5), np.uint64)
        cdef uint64_t[:, ::1] out = result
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
        return result

    def inner_bags(self, const uint64_t[::1] values, int limit):
        """For each word, a 64-bit set of the values strictly inside its subtree's edges."""
        if values.shape[0] != self.size:
            raise ValueError("each word needs a value")
        cdef uint64_t[::1] bags = np.zeros(values.shape[0], np.uint64)
        cdef int[::1] lefts = self.lefts, rights = self.rights
        cdef int word, inner
        with nogil:
            for word in range(values.shape[0]):
                for inner in range(lefts[word] + 1, min(rights[word], lefts[word] + limit)):
                    bags[word] |= 1ULL << (extend(1, values[inner]) >> 58)
        return bags.base
