# cython: boundscheck=False, wraparound=False, initializedcheck=False, auto_pickle=False
"""How a shift-reduce state's items lie in the sentence and in its dependency tree.

The beam asks at every step, for few states, where NumPy's calls would cost more than the model.
A slot that is empty holds -1.
"""

cimport cython
from libc.stdint cimport int32_t, uint64_t

import numpy as np

SHAPE_SLOTS = ("s0", "s1", "s2", "next", "s0first", "s1first", "s2first", "s0last", "s1last")
LENGTH_EXTRAS = ("s0.length", "s1.length")
TREE_EXTRAS = ("s0.waiting", "s1.waiting", "s0.link", "s1.link", "next.link")

cdef enum:
    S0, S1, S2, NEXT, S0_FIRST, S1_FIRST, S2_FIRST, S0_LAST, S1_LAST

cdef int[8] LENGTH_STEPS = [1, 2, 3, 4, 6, 9, 15, 25]


@cython.final
cdef class StateReader:
    """From the beam's states to the slots and extras that templates read.

    A state has `words` columns of words, which begin with the heads of its `items` and the
    queue's front. Then come the items' labels. `shape_columns` says where SHAPE_SLOTS are.
    """

    def __init__(self, tags, shape_columns, int words, int items, int width, int word_label):
        self.tags, self.shape_columns = tags, shape_columns
        self.words, self.items, self.width, self.word_label = words, items, width, word_label
        if len(shape_columns) != len(SHAPE_SLOTS):
            raise ValueError("each shape slot needs a column")
        if not 2 <= items < words or not 0 <= min(shape_columns) <= max(shape_columns) <= words:
            raise ValueError("the items, the queue's front and the shape slots must be words")
        if width < items + len(LENGTH_EXTRAS) + len(TREE_EXTRAS):
            raise ValueError("each extra needs a column")

    def set_tree(self, heads, lefts, rights):
        """`lefts` and `rights` are the ends of each word's subtree."""
        self.heads, self.lefts, self.rights = heads, lefts, rights
        cdef int word, top, count = self.tags.shape[0]
        if not count == self.heads.shape[0] == self.lefts.shape[0] == self.rights.shape[0]:
            raise ValueError("each word needs a head and a subtree")
        self.largest.resize(count)
        for word in range(count):
            self.largest[word] = word
        cdef vector[int] ends = vector[int](count, -1)
        for word in range(count):
            top = self.lefts[word]
            if not 0 <= top < count:
                raise IndexError("a subtree starts outside the batch")
            if self.rights[word] >= ends[top]:
                self.largest[top], ends[top] = word, self.rights[word]

    def read(self, const int32_t[:, ::1] states):
        """The slots, with `next` last; the items' labels, LENGTH_EXTRAS, TREE_EXTRAS and zeros."""
        self.check(&states[0, 0], states.shape[0], states.shape[1])
        cdef int32_t[:, ::1] slots = np.empty((states.shape[0], self.words + 1), np.int32)
        cdef uint64_t[:, ::1] extras = np.zeros((states.shape[0], self.width), np.uint64)
        cdef Py_ssize_t row
        with nogil:
            for row in range(states.shape[0]):
                self.read_state(&states[row, 0], &slots[row, 0], &extras[row, 0])
        return slots.base, extras.base

    cdef int check(self, const int32_t* states, Py_ssize_t count, int fields) except -1 nogil:
        if fields < self.words + self.items:
            with gil:
                raise ValueError("a state needs its words, and a label for each item")
        cdef Py_ssize_t row, column
        cdef int32_t last = 0 if count else -1
        for row in range(count):
            for column in range(self.words):
                last = max(last, states[row * fields + column])
        if last >= self.tags.shape[0]:
            with gil:
                raise IndexError("a state names a word outside the batch")
        return 0

    cdef void read_state(
        self, const int32_t* state, int32_t* slots, uint64_t* extras
    ) noexcept nogil:
        """One checked row of `read`. It leaves the extras that stay zero as they are."""
        cdef int column, step, steps, length, front = state[self.items]
        cdef int words = self.words, items = self.items, word_label = self.word_label
        cdef int[9] shape
        cdef uint64_t[2] label_or_tag
        for column in range(words):
            slots[column] = state[column]
        slots[words] = self.largest[front] if front >= 0 and self.largest.size() else -1
        for column in range(items):
            # A word on the stack has its tag for a label. A branch would often be mispredicted.
            label_or_tag[0] = state[words + column]
            label_or_tag[1] = self.tags[max(state[column], 0)]
            extras[column] = label_or_tag[
                (state[words + column] == word_label) & (state[column] >= 0)
            ]
        for column in range(9):
            shape[column] = slots[self.shape_columns[column]]
        for column in range(2):
            length = shape[S0_LAST + column] - shape[S0_FIRST + column] + 1
            steps = 0
            for step in range(8):
                steps += LENGTH_STEPS[step] < length
            extras[items + column] = steps
        if self.largest.size():
            for column in range(2):
                extras[items + 2 + column] = self._waiting(shape, column)
                extras[items + 4 + column] = self._link(shape, shape[S0 + column])
            extras[items + 6] = self._link(shape, shape[NEXT])

    cdef int _waiting(self, const int *shape, int item) noexcept nogil:
        """Whether the head word's subtree starts before, at or after the item; so its end."""
        cdef int word = shape[S0 + item], first = shape[S0_FIRST + item]
        if first < 0 or word < 0:
            return 0
        return 3 * sign(self.lefts[word] - first) + sign(
            self.rights[word] - shape[S0_LAST + item]
        ) + 5

    cdef int _link(self, const int *shape, int word) noexcept nogil:
        """Where the word's head is: in which item, and whether it is that item's head word."""
        if word < 0:
            return 0
        cdef int head = self.heads[word]
        if head == word:
            return 1
        cdef int slot, is_named = 0
        cdef int place = head > shape[S0_LAST]
        for slot in range(S0_FIRST, S2_FIRST + 1):
            place += head >= shape[slot]
        for slot in range(S0, NEXT + 1):
            is_named |= head == shape[slot]
        return 2 + 2 * place + is_named


cdef inline int sign(int number) noexcept nogil:
    return (number > 0) - (number < 0)
