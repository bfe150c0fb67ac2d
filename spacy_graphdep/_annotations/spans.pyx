# cython: wraparound=False
"""An argument's whole span, read off the dependency tree from its head word.

The span is the head's subtree, less the branches that hold the predicate or another argument,
and less the punctuation at its edges. Universal Dependencies hangs a clause's own words on a
word that is also an argument (*cold* in "but the tea is cold"), so there they are left out too.
"""

cimport cython
from libcpp.algorithm cimport sort
from libcpp.utility cimport pair
from libcpp.vector cimport vector

import numpy as np

cdef enum:
    PUNCTUATION = 1
    AUXILIARY = 2
    MARKS_A_CLAUSE = 4
    OF_THE_CLAUSE = 8  # never part of an argument that heads its own predicate
    OF_THE_PHRASE = 16  # may stand between a noun and a modifier that is the predicate
    CONJUNCT = 32

_KINDS = {
    PUNCTUATION: "punct p f",
    AUXILIARY: "cop aux auxpass",
    MARKS_A_CLAUSE: "cop aux auxpass nsubj nsubjpass csubj expl obj xcomp ccomp",
    OF_THE_CLAUSE: "cop aux auxpass nsubj nsubjpass csubj expl mark cc discourse vocative "
    "parataxis",
    OF_THE_PHRASE: "case appos conj list",
    CONJUNCT: "conj",
}
cdef dict KINDS_OF_LABEL = {
    label: sum([kind for kind, labels in _KINDS.items() if label in labels.split()])
    for label in " ".join(_KINDS.values()).split()
}
cdef dict PAIRS = {"(": ")", "[": "]", '"': '"'}


cdef bint holds(const vector[int]& words, int word) noexcept:
    cdef size_t place
    for place in range(words.size()):
        if words[place] == word:
            return True
    return False


@cython.final
cdef class SpanFinder:
    """Spans over one tree or several. The root is its own head.

    Given the words' forms, a span keeps the bracket or quote that closes one inside it.
    """

    cdef vector[int] heads, kinds, left, right
    cdef vector[int] children, first_child  # by head; and where each head's start, then the end
    cdef list forms

    def __init__(self, heads, labels, forms=()):
        cdef const int[:] above = np.asarray(heads, np.int32)
        cdef int word, head, place, count = above.shape[0]
        self.forms = list(forms)
        cdef dict kinds = {
            label: KINDS_OF_LABEL.get(label.partition(":")[0].lower(), 0) for label in set(labels)
        }
        for label in labels:
            self.kinds.push_back(kinds[label])
        if self.kinds.size() != <size_t>count:
            raise ValueError("each word needs a head and a label")
        self.heads.resize(count)
        self.first_child.resize(count + 2)
        cdef vector[int] order
        for word in range(count):
            head = self.heads[word] = self._checked(above[word])
            self.left.push_back(word)
            if head == word:
                order.push_back(word)
            else:
                self.first_child[head + 2] += 1
        for word in range(count):
            self.first_child[word + 2] += self.first_child[word + 1]
        self.children.resize(count)
        for word in range(count):
            if (head := self.heads[word]) != word:
                self.children[self.first_child[head + 1]] = word
                self.first_child[head + 1] += 1
        self.right = self.left
        cdef size_t done = 0
        with nogil:
            while done < order.size():
                head = order[done]
                for place in range(self.first_child[head], self.first_child[head + 1]):
                    order.push_back(self.children[place])
                done += 1
            while not order.empty():
                word, head = order.back(), self.heads[order.back()]
                self.left[head] = min(self.left[head], self.left[word])
                self.right[head] = max(self.right[head], self.right[word])
                order.pop_back()

    cdef int _checked(self, int word) except -1:
        if not 0 <= word < <int>self.heads.size():
            raise IndexError(f"there is no word {word}")
        return word

    def spans(self, int predicate, arguments):
        """The (start, end) of each argument of one predicate, given their head words.

        Those of different heads do not overlap, though their subtrees may cross.
        """
        return self._spans(predicate, arguments)

    def table(self, const int[:] predicates, const int[:] heads):
        """(arguments, 4): predicate, head, start and end. A frame's arguments lie together."""
        cdef Py_ssize_t row, count = heads.shape[0]
        if predicates.shape[0] != count:
            raise ValueError("each argument needs a predicate")
        result = np.empty((count, 4), np.int32)
        cdef int[:, ::1] table = result
        cdef vector[int] arguments
        cdef vector[pair[int, int]] spans
        cdef size_t place, first
        for row in range(count):
            table[row, 0], table[row, 1] = predicates[row], heads[row]
            arguments.push_back(heads[row])
            if row + 1 == count or predicates[row + 1] != predicates[row]:
                spans, first = self._spans(predicates[row], arguments), row + 1 - arguments.size()
                for place in range(spans.size()):
                    table[first + place, 2] = spans[place].first
                    table[first + place, 3] = spans[place].second
                arguments.clear()
        return result

    cdef vector[pair[int, int]] _spans(self, int predicate, const vector[int]& arguments) except *:
        cdef vector[int] taken = arguments
        taken.push_back(predicate)
        sort(taken.begin(), taken.end())
        self._checked(taken.front())
        self._checked(taken.back())
        cdef vector[pair[int, int]] spans = vector[pair[int, int]](arguments.size())
        cdef int start, end, head = -1, limit = self.heads.size()
        cdef Py_ssize_t place
        cdef size_t row
        for place in range(taken.size() - 1, -1, -1):
            if taken[place] == head or not holds(arguments, taken[place]):
                continue
            head = taken[place]
            start, end = self._span(predicate, head, taken)
            for row in range(arguments.size()):
                if arguments[row] == head:
                    spans[row] = pair[int, int](start, min(end, limit))
            limit = start
        return spans

    cdef (int, int) _span(self, int predicate, int head, const vector[int]& taken) except *:
        if head == predicate or self.first_child[head] == self.first_child[head + 1]:
            return head, head + 1
        cdef int at, child, word, left = self.left[head], right = self.right[head]
        cdef int excluded = self._excluded(predicate, head) if left <= predicate <= right else 0
        if excluded:
            for at in range(self.first_child[head], self.first_child[head + 1]):
                child = self.children[at]
                if (
                    self.kinds[child] & excluded
                    or holds(taken, child)
                    or self._is_clause(child)
                    or self.left[child] <= predicate <= self.right[child]
                ):
                    if child < head:
                        left = max(left, min(self.right[child] + 1, head))
                    else:
                        right = min(right, max(self.left[child] - 1, head))
        cdef size_t place
        for place in range(taken.size()):
            word = taken[place]
            if left <= word < head:
                left = min(self.right[word], head - 1) + 1
            elif head < word <= right:
                right = max(self.left[word], head + 1) - 1
        return self._trimmed(left, head, right)

    cdef bint _is_clause(self, int child) noexcept:
        """Whether a conjunct has a subject or verb of its own, unlike "cold *and weak*"."""
        cdef int place, below = 0
        for place in range(self.first_child[child], self.first_child[child + 1]):
            below |= self.kinds[self.children[place]]
        return self.kinds[child] & CONJUNCT and below & MARKS_A_CLAUSE

    cdef int _excluded(self, int predicate, int head) noexcept:
        cdef int above = predicate
        cdef size_t steps = 0  # a cycle has no root to stop at
        while above != head and self.heads[above] != above and steps < self.heads.size():
            above, steps = self.heads[above], steps + 1
        if above != head:
            return 0
        if self.kinds[predicate] & AUXILIARY and self.heads[predicate] == head:
            return OF_THE_CLAUSE
        return OF_THE_CLAUSE | OF_THE_PHRASE

    cdef (int, int) _trimmed(self, int left, int head, int right) except *:
        cdef int start = left, end = right + 1
        while start < head and self.kinds[start] & PUNCTUATION:
            start += 1
        while end - 1 > head and self.kinds[end - 1] & PUNCTUATION:
            end -= 1
        if self.forms and (start > left or end <= right):
            for opener, closer in PAIRS.items():
                inside, after = self.forms[start:end], self.forms[end : right + 1]
                if (inside.count(opener) + (opener != closer) * inside.count(closer)) % 2:
                    if closer in after:
                        end += after.index(closer) + 1
                    elif start > left and self.forms[start - 1] == opener:
                        start -= 1
        return start, end
