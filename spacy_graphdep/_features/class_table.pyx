# cython: boundscheck=False, wraparound=False, initializedcheck=False, auto_pickle=False
"""A hash map from a feature's key to the few classes that it has a weight for."""

from libc.math cimport fabs
from libc.stdint cimport int32_t, int64_t, uint16_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from .learning cimport History, average, mass, prefetch, shorten, step, widen

import numpy as np

cdef float NEGLIGIBLE = 1e-3  # a row with no larger gradient is skipped

cdef struct Bucket:
    uint64_t key  # 0 if free
    uint32_t first  # entry; there is room for the next power of two above `count`
    uint32_t count

cdef struct Entry:
    int32_t label
    float weight


cdef inline void _add_entries(float *scores, const Entry *entries, Bucket bucket) noexcept nogil:
    cdef size_t entry
    for entry in range(bucket.count):
        scores[entries[entry].label] += entries[entry].weight


cdef inline void _map(vector[int32_t] &columns, const int32_t[:, ::1] classes, Py_ssize_t row,
                      bint on) noexcept nogil:
    cdef Py_ssize_t column
    for column in range(classes.shape[1]):
        if classes[row, column] >= 0:
            columns[classes[row, column]] = column if on else -1


cdef class ClassTable:
    """The kernel of `ClassWeights`. `classes`, where given, names the class of each column."""

    cdef vector[Bucket] buckets
    cdef vector[Entry] entries
    cdef vector[History] histories  # empty until the first update
    cdef vector[uint64_t] pending
    cdef size_t used
    cdef int64_t steps
    cdef public int32_t n_classes  # which may only rise

    def __init__(self, int32_t n_classes):
        if n_classes < 0:
            raise ValueError("The number of classes cannot be negative.")
        self.n_classes = n_classes

    def __cinit__(self):
        self.buckets.resize(16)

    cdef inline Bucket *_home(self, uint64_t key) noexcept nogil:
        return &self.buckets[(key >> 8) & (self.buckets.size() - 1)]

    cdef inline Bucket *_find(self, uint64_t key) noexcept nogil:
        cdef Bucket *bucket = self._home(key)
        while bucket.key and bucket.key != key:
            bucket = self.buckets.data() if bucket == &self.buckets.back() else bucket + 1
        return bucket

    cdef int _reserve(self, size_t keys) except -1 nogil:
        cdef size_t size = self.buckets.size()
        cdef vector[Bucket] old
        while 2 * keys > size:
            size *= 2
        if size > self.buckets.size():
            old.resize(size)
            old.swap(self.buckets)
            for bucket in old:
                if bucket.key:
                    self._find(bucket.key)[0] = bucket
        return 0

    cdef int _append(self, Bucket *bucket, uint64_t key, int32_t label) except -1 nogil:
        cdef size_t moved, end = self.entries.size()
        if not bucket.key:
            bucket.key = key
            self.used += 1
        if bucket.count & (bucket.count - 1) == 0:
            self.entries.resize(end + max(1, 2 * bucket.count))
            self.histories.resize(self.entries.size())
            for moved in range(bucket.count):
                self.entries[end + moved] = self.entries[bucket.first + moved]
                self.histories[end + moved] = self.histories[bucket.first + moved]
            bucket.first = end
        self.entries[bucket.first + bucket.count].label = label
        bucket.count += 1
        return 0

    cdef Py_ssize_t _width(self, keys, classes, vector[int32_t] &columns) except -1:
        """Check the arguments and count the columns of scores.

        `columns` gets each class's column, or -1 where `_map` must fill that in for each row. It
        is the caller's, so that threads can share a table.
        """
        columns.assign(self.n_classes, -1)
        if classes is None:
            for label in range(self.n_classes):
                columns[label] = label
            return self.n_classes
        if len(classes) != len(keys):
            raise ValueError("Keys and classes need the same number of rows.")
        if classes.size and not -1 <= classes.min() <= classes.max() < self.n_classes:
            raise ValueError(f"A class is outside the table's {self.n_classes}.")
        return classes.shape[1]

    cdef inline void _prefetch(self, const uint64_t[:, ::1] keys, Py_ssize_t row) noexcept nogil:
        cdef Py_ssize_t number
        if row < keys.shape[0]:
            for number in range(keys.shape[1]):
                prefetch(self._home(keys[row, number]))

    def scores(self, keys, classes, bint averaged, float floor):
        cdef vector[int32_t] columns
        result = np.zeros((len(keys), self._width(keys, classes, columns)), dtype=np.float32)
        cdef float[:, ::1] scores = result
        cdef const uint64_t[:, ::1] features = keys
        cdef const int32_t[:, ::1] chosen = classes
        cdef bint restricted = classes is not None
        cdef Py_ssize_t row, number
        cdef size_t entry
        cdef int32_t column
        cdef float weight, inverse_mass = 1 / max(mass(self.steps), 1)
        cdef vector[Bucket] found = vector[Bucket](features.shape[1])
        averaged = averaged and self.steps > 0
        with nogil:
            for row in range(features.shape[0]):
                self._prefetch(features, row + 1)
                for number in range(features.shape[1]):
                    found[number] = self._find(features[row, number])[0]
                    prefetch(self.entries.data() + found[number].first)
                if not (restricted or averaged):
                    for bucket in found:
                        _add_entries(&scores[row, 0], self.entries.data() + bucket.first, bucket)
                    continue
                if restricted:
                    _map(columns, chosen, row, True)
                for bucket in found:
                    for entry in range(bucket.first, bucket.first + bucket.count):
                        column = columns[self.entries[entry].label]
                        if column < 0:
                            continue
                        weight = self.entries[entry].weight
                        if averaged:
                            weight = average(weight, self.histories[entry].lag, inverse_mass, floor)
                        scores[row, column] += weight
                if restricted:
                    _map(columns, chosen, row, False)
        return result

    def accumulate(self, keys, classes, const float[:, ::1] gradient, float admission):
        cdef vector[int32_t] columns
        width = self._width(keys, classes, columns)
        if gradient.shape[0] != len(keys) or gradient.shape[1] != width:
            raise ValueError("The gradient must have the shape of the scores.")
        cdef const uint64_t[:, ::1] features = keys
        cdef const int32_t[:, ::1] chosen = classes
        cdef bint matters, restricted = classes is not None
        cdef Py_ssize_t row, number, column
        cdef int32_t label
        cdef vector[int32_t] admitted
        self.histories.resize(self.entries.size())
        with nogil:
            for row in range(features.shape[0]):
                matters = False
                admitted.clear()
                for column in range(gradient.shape[1]):
                    label = chosen[row, column] if restricted else column
                    matters |= fabs(gradient[row, column]) > NEGLIGIBLE
                    if label >= 0 and fabs(gradient[row, column]) > admission:
                        admitted.push_back(label)
                if not matters:
                    continue
                self._reserve(self.used + features.shape[1])
                self._prefetch(features, row)
                if restricted:
                    _map(columns, chosen, row, True)
                for number in range(features.shape[1]):
                    if features[row, number]:
                        self._add(features[row, number], &gradient[row, 0], columns, admitted)
                if restricted:
                    _map(columns, chosen, row, False)

    cdef int _add(self, uint64_t key, const float *gradient, vector[int32_t] &columns,
                  vector[int32_t] &admitted) except -1 nogil:
        cdef Bucket *bucket = self._find(key)
        cdef size_t entry
        cdef int32_t column
        cdef bint queued = False
        for label in admitted:
            for entry in range(bucket.first, bucket.first + bucket.count):
                if self.entries[entry].label == label:
                    break
            else:
                self._append(bucket, key, label)
        for entry in range(bucket.first, bucket.first + bucket.count):
            queued |= self.histories[entry].gradient != 0
            column = columns[self.entries[entry].label]
            if column >= 0:
                self.histories[entry].gradient += gradient[column]
        if bucket.count and not queued:
            self.pending.push_back(key)
        return 0

    def step(self, float rate, float damping):
        cdef float mass_before = mass(self.steps)
        cdef Bucket *bucket
        cdef size_t entry
        self.histories.resize(self.entries.size())
        with nogil:
            for key in self.pending:
                bucket = self._find(key)
                for entry in range(bucket.first, bucket.first + bucket.count):
                    step(self.entries[entry].weight, self.histories[entry], rate, damping,
                         mass_before)
        self.pending.clear()
        self.steps += 1

    def export(self, float floor):
        """The key, class and 16-bit value of each averaged weight that reaches the floor."""
        arrays = [np.empty(self.entries.size(), kind) for kind in (np.uint64, np.int32, np.uint16)]
        cdef uint64_t[::1] keys = arrays[0]
        cdef int32_t[::1] labels = arrays[1]
        cdef uint16_t[::1] values = arrays[2]
        cdef size_t entry, size = 0
        cdef float weight, inverse_mass = 1 / max(mass(self.steps), 1)
        for bucket in self.buckets:
            for entry in range(bucket.first, bucket.first + bucket.count):
                weight = self.entries[entry].weight
                if self.steps:
                    weight = average(weight, self.histories[entry].lag, inverse_mass, floor)
                if weight != 0:
                    keys[size], labels[size] = bucket.key, self.entries[entry].label
                    values[size] = shorten(weight)
                    size += 1
        return tuple(array[:size] for array in arrays)

    def fill(self, const uint64_t[::1] keys, const uint32_t[::1] counts,
             const int32_t[::1] labels, const uint16_t[::1] values):
        """Load an empty table: each key has the next `counts` labels and values."""
        total = np.sum(counts, dtype=np.int64)
        if self.used or len(keys) != len(counts) or not total == len(labels) == len(values):
            raise ValueError("its arrays disagree in length")
        cdef Py_ssize_t number, source = 0
        cdef size_t entry, room
        cdef Bucket *bucket
        self._reserve(keys.shape[0])
        for number in range(keys.shape[0]):
            bucket = self._find(keys[number])
            if bucket.key or not keys[number]:
                raise ValueError("a key is repeated or zero")
            bucket[0] = Bucket(keys[number], self.entries.size(), counts[number])
            self.used += 1
            room = 1
            while room < bucket.count:
                room *= 2
            self.entries.resize(bucket.first + room)
            for entry in range(bucket.first, bucket.first + bucket.count):
                if not 0 <= labels[source] < self.n_classes:
                    raise ValueError("a class is out of range")
                self.entries[entry] = Entry(labels[source], widen(values[source]))
                source += 1
