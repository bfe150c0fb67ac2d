# cython: boundscheck=False, wraparound=False, initializedcheck=False, auto_pickle=False
"""Brown clustering: word classes that make a class-bigram model of the text likeliest.

With f(n) = n log n, its log likelihood is a constant plus
    sum of f(count of class c before class d) - 2 * sum of f(count of class c).
Brown's own search merges words one at a time. Here the classes come from the much faster exchange
algorithm, and only the tree above them from his greedy merges.
"""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, log
from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

import numpy as np

cdef enum:
    TABULATED = 1 << 16

cdef vector[double] SMALL = [n * log(max(n, 1)) for n in range(TABULATED)]
cdef double ROUNDING = 1e-6  # a smaller gain moves no word

ctypedef struct Neighbour:
    int32_t which  # a word or a class
    int64_t count


cdef inline double f(int64_t n) noexcept nogil:
    return SMALL[n] if n < TABULATED else n * log(<double>n)


cdef inline double joined(int64_t a, int64_t b) noexcept nogil:
    return f(a + b) - f(a) - f(b) if a and b else 0


cdef class Clustering:
    """Words are numbered from the most frequent. The last `fixed` keep a class each.

    Every word should be as often the first of a bigram as the second.
    """

    cdef readonly object classes
    cdef int32_t[::1] class_of
    cdef int64_t[:, :, ::1] bigrams  # [side, neighbour's class, own class]; side 0 is the left
    cdef int64_t[::1] sizes, counts
    cdef vector[int32_t] members  # how many words each class has
    cdef vector[int64_t] repeats  # how often each word follows itself
    cdef vector[vector[Neighbour]] neighbours  # [2 * word + side]
    cdef int32_t n_words, n_classes

    def __init__(self, const int32_t[::1] firsts, const int32_t[::1] seconds,
                 const int64_t[::1] counts, int32_t n_words, int32_t fixed, int32_t n_classes):
        cdef Py_ssize_t row, total = n_words + fixed
        if not 0 < n_classes <= n_words or fixed < 0:
            raise ValueError("Every class needs a word.")
        if not len(firsts) == len(seconds) == len(counts) > 0 or np.min(counts) < 0:
            raise ValueError("Each bigram needs two words and a count.")
        if not 0 <= np.min([firsts, seconds]) <= np.max([firsts, seconds]) < total:
            raise ValueError("A bigram names a word that does not exist.")
        self.n_words, self.n_classes = n_words, n_classes
        free = np.minimum(np.arange(n_words), n_classes - 1)
        classes = np.append(free, n_classes + np.arange(fixed)).astype(np.int32)
        self.class_of, self.classes = classes, classes[:n_words]
        self.members = np.bincount(classes)
        table = np.zeros((n_classes + fixed, n_classes + fixed), np.int64)
        np.add.at(table, (classes[firsts], classes[seconds]), counts)
        self.bigrams, self.sizes = np.array([table, table.T]), table.sum(axis=1)
        self.counts = np.bincount(firsts, counts, total).astype(np.int64)
        self.repeats.resize(total)
        self.neighbours.resize(2 * total)
        for row in range(len(counts)):
            if firsts[row] == seconds[row]:
                self.repeats[firsts[row]] += counts[row]
            else:
                self.neighbours[2 * seconds[row]].push_back(Neighbour(firsts[row], counts[row]))
                self.neighbours[2 * firsts[row] + 1].push_back(Neighbour(seconds[row], counts[row]))

    def exchange(self):
        """Move each word in turn to its best class, and return how many moved."""
        cdef vector[int64_t] around = vector[int64_t](2 * len(self.sizes))  # [2 * class + side]
        cdef vector[int32_t] met  # the places of `around` that are not zero
        cdef int32_t word, side, place, before, moved = 0
        cdef Neighbour neighbour
        for word in range(self.n_words):
            before = self.class_of[word]
            if self.members[before] == 1:
                continue
            with nogil:
                for side in range(2):
                    for neighbour in self.neighbours[2 * word + side]:
                        place = 2 * self.class_of[neighbour.which] + side
                        if not around[place] and neighbour.count:
                            met.push_back(place)
                        around[place] += neighbour.count
                self._add(word, -1, around, met)
                self.class_of[word] = self._best_class(word, around, met)
                self._add(word, 1, around, met)
                for place in met:
                    around[place] = 0
                met.clear()
            moved += self.class_of[word] != before
            PyErr_CheckSignals()
        return moved

    cdef void _add(self, int32_t word, int sign, vector[int64_t] &around,
                   vector[int32_t] &met) noexcept nogil:
        cdef int32_t place, side, own = self.class_of[word]
        for place in met:
            self.bigrams[place & 1, place >> 1, own] += sign * around[place]
            self.bigrams[1 - (place & 1), own, place >> 1] += sign * around[place]
        for side in range(2):
            self.bigrams[side, own, own] += sign * self.repeats[word]
        self.sizes[own] += sign * self.counts[word]
        self.members[own] += sign

    cdef int32_t _best_class(self, int32_t word, vector[int64_t] &around,
                             vector[int32_t] &met) noexcept nogil:
        cdef vector[double] gains
        cdef int32_t place, c, best = self.class_of[word]
        cdef int64_t inner, left, right, count
        cdef const int64_t *row
        gains.resize(self.n_classes)
        for c in range(self.n_classes):
            # The loop below adds the left and right neighbours in c to the same cell separately.
            inner, left, right = self.bigrams[0, c, c], around[2 * c], around[2 * c + 1]
            gains[c] = f(inner + left + right + self.repeats[word]) + f(inner)
            gains[c] -= f(inner + left) + f(inner + right)
            gains[c] -= 2 * (f(self.sizes[c] + self.counts[word]) - f(self.sizes[c]))
        for place in met:
            row, count = &self.bigrams[place & 1, place >> 1, 0], around[place]
            for c in range(self.n_classes):
                gains[c] += f(row[c] + count) - f(row[c])
        for c in range(self.n_classes):
            if gains[c] > gains[best] + ROUNDING:
                best = c
        return best

    def merges(self):
        """Pairs (kept, absorbed) of classes, each the cheapest merge left, until one remains."""
        cdef int64_t[:, ::1] table = np.array(self.bigrams[0])
        cdef int64_t[::1] sizes = np.array(self.sizes)
        cdef double[:, ::1] shared = np.zeros((self.n_classes, self.n_classes))
        cdef vector[int32_t] alive = range(self.n_classes)
        cdef int32_t other, kept, absorbed
        for other in range(len(sizes)):
            _share(shared, table, alive, other, 1)
            PyErr_CheckSignals()
        result = []
        cells = np.asarray(table)
        while alive.size() > 1:
            kept, absorbed = _cheapest(shared, table, sizes, alive)
            result.append((kept, absorbed))
            alive = [other for other in alive if other != absorbed]
            _share(shared, table, alive, kept, -1)
            _share(shared, table, alive, absorbed, -1)
            for view in (cells, cells.T):
                view[kept] += view[absorbed]
                view[absorbed] = 0
            sizes[kept] += sizes[absorbed]
            _share(shared, table, alive, kept, 1)
            _share_anew(shared, table, alive, kept)
            PyErr_CheckSignals()
        return result


cdef void _share(double[:, ::1] shared, int64_t[:, ::1] table, vector[int32_t] &alive,
                 int32_t other, int sign) noexcept nogil:
    """shared[a, b], for a < b, sums what merging them gains in their bigrams with each class."""
    cdef vector[Neighbour] met
    cdef int32_t a, side
    cdef size_t i, j
    cdef int64_t count
    for side in range(2):
        met.clear()
        for a in alive:
            count = table[a, other] if side else table[other, a]
            if count:
                met.push_back(Neighbour(a, count))
        for i in range(met.size()):
            for j in range(i + 1, met.size()):
                shared[met[i].which, met[j].which] += sign * joined(met[i].count, met[j].count)


cdef void _share_anew(double[:, ::1] shared, int64_t[:, ::1] table, vector[int32_t] &alive,
                      int32_t a) noexcept nogil:
    cdef int32_t b, c
    cdef double total
    for b in alive:
        total = 0
        for c in range(table.shape[0]):
            total += joined(table[a, c], table[b, c]) + joined(table[c, a], table[c, b])
        shared[min(a, b), max(a, b)] = total


cdef (int32_t, int32_t) _cheapest(double[:, ::1] shared, int64_t[:, ::1] table,
                                  int64_t[::1] sizes, vector[int32_t] &alive) noexcept nogil:
    cdef (int32_t, int32_t) pair = (alive[0], alive[1])
    cdef double gain, best = -INFINITY
    cdef int32_t a, b
    cdef int64_t aa, ab, ba, bb
    cdef size_t i, j
    for i in range(alive.size()):
        for j in range(i + 1, alive.size()):
            a, b = alive[i], alive[j]
            aa, ab, ba, bb = table[a, a], table[a, b], table[b, a], table[b, b]
            # The pair's own four cells become one, but `shared` joins them by rows and by columns.
            gain = shared[a, b] + joined(aa + ab, ba + bb) - joined(aa, ba) - joined(ab, bb)
            gain -= 2 * joined(sizes[a], sizes[b])
            if gain > best:
                best, pair = gain, (a, b)
    return pair
