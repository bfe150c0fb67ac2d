# cython: boundscheck=False, wraparound=False
"""The words that an argument's span may start and end at, and the best choice among them.

Argument k has two runs of candidates, each in text order: run 2k for its first word, and run
2k + 1 for its last. A frame's arguments are in text order too.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint64_t
from libcpp.algorithm cimport count as count_of
from libcpp.vector cimport vector

from ..._packing cimport float_array, int_array

SLOTS = ("edge", "beyond", "pred", "arg", "inner", "outer", "top", "moved")
MEASURES = ("side", "shift", "pieces", "level", "gap", "limit", "unpaired")

cdef enum:
    SLOT_COUNT = 8
    MEASURE_COUNT = 7
    NONE = -1
    EDGE = 0
    BEYOND = 1
    PREDICATE = 2
    MOVED = 7


cdef inline int bucket(int distance) noexcept nogil:
    """From 0 to 10, and 5 for no distance."""
    cdef int size = distance if distance > 0 else -distance
    size = size if size < 3 else 3 if size < 5 else 4 if size < 10 else 5
    return 5 + (size if distance > 0 else -size)


cdef class EdgeLister:
    """Over a batch of trees, in which a root is its own head.

    `words` has a hash for each word, and `paired` the hashes of quotes and brackets.
    """

    cdef const int[::1] heads
    cdef vector[int] depths, roots, marks_before
    cdef vector[int32_t] slots, measures

    def __init__(self, const int[::1] heads, const uint64_t[:] words, vector[uint64_t] paired):
        cdef int size = heads.shape[0], word, above
        if words.shape[0] != size:
            raise ValueError("each word needs a head")
        self.heads = heads
        self.depths.assign(size, NONE)
        self.roots.assign(size, NONE)
        self.marks_before.assign(size + 1, 0)
        cdef vector[int] path
        for word in range(size):
            self.marks_before[word + 1] = self.marks_before[word] + count_of(
                paired.begin(), paired.end(), words[word]
            )
            above = word
            while self.depths[above] == NONE and heads[above] != above:
                path.push_back(above)
                above = heads[above]
                if not 0 <= above < size or path.size() > <size_t>size:
                    raise ValueError("the heads are not trees")
            if heads[above] == above:
                self.depths[above], self.roots[above] = 0, above
            while not path.empty():
                self.depths[path.back()] = self.depths[above] + 1
                self.roots[path.back()] = self.roots[above]
                above = path.back()
                path.pop_back()

    def edges(self, const int[:, ::1] arguments, int reach):
        """The runs' starts (2 * arguments + 1), and each candidate's `SLOTS` and `MEASURES`.

        An argument is a row of predicate, head, and the start and end of the tree's span. A
        candidate lies within `reach` words of the tree's edge, or is the head. It stays in the
        sentence, and does not pass the predicate or another argument's head.
        """
        cdef int count = arguments.shape[0], size = self.heads.shape[0], k, side
        if arguments.shape[1] != 4:
            raise ValueError("an argument is a predicate, a head, a start and an end")
        for k in range(count):
            if not (
                0 <= arguments[k, 0] < size
                and 0 <= arguments[k, 2] <= arguments[k, 1] < arguments[k, 3] <= size
            ):
                raise ValueError("each span must lie among the words, and hold its head")
            if k and arguments[k - 1, 0] == arguments[k, 0]:
                if arguments[k - 1, 1] >= arguments[k, 1]:
                    raise ValueError("a frame's arguments must be in text order")
        cdef vector[int32_t] starts = vector[int32_t](2 * count + 1)
        self.slots.clear()
        self.measures.clear()
        with nogil:
            for k in range(count):
                for side in range(2):
                    self._add_run(arguments, k, side, reach)
                    starts[2 * k + side + 1] = self.slots.size() // SLOT_COUNT
        return (
            int_array(starts), int_array(self.slots, SLOT_COUNT),
            int_array(self.measures, MEASURE_COUNT),
        )

    cdef void _add_run(
        self, const int[:, ::1] arguments, int k, int side, int reach
    ) noexcept nogil:
        cdef int step = 2 * side - 1  # away from the head
        cdef int predicate = arguments[k, 0], head = arguments[k, 1]
        cdef int prior = arguments[k, 2 + side] - side, far_end = arguments[k, 3 - side] - 1 + side
        # The word that no span reaches, and the nearest word that the tree gives to it.
        cdef int wall = self.heads.shape[0] if side else -1, fence = wall, limit = 0
        if 0 <= k + step < arguments.shape[0] and arguments[k + step, 0] == predicate:
            wall, fence, limit = arguments[k + step, 1], arguments[k + step, 3 - side] - 1 + side, 1
        if 0 < (predicate - head) * step <= (wall - head) * step:
            wall, fence, limit = predicate, predicate, 2
        cdef int last = head
        while head != predicate and last + step != wall and (last - prior) * step < reach:
            if self.roots[last + step] != self.roots[head] and (last - prior) * step >= 0:
                break
            last += step
        if not limit or self.roots[wall] != self.roots[head]:
            fence, limit = last + step, 0
        cdef int edge, beyond, inner, outer, top, moved, pieces, level
        cdef int low, high, unpaired, shift, gap
        cdef int[SLOT_COUNT] slots
        cdef int[MEASURE_COUNT] measures
        for edge in range(min(head, last), max(head, last) + 1):
            if edge != head and (prior - edge) * step > reach:
                continue
            beyond, inner, outer, top, level = edge + step, NONE, NONE, NONE, 0
            if 0 <= beyond < self.heads.shape[0] and self.roots[beyond] == self.roots[edge]:
                top = self._meet(edge, beyond, &inner, &outer)
                level = 1 if top == head else 2 + (self.depths[top] > self.depths[head])
            else:
                beyond = NONE
            low, high = min(edge, prior) + side, max(edge, prior) + side
            moved = self._highest(low, min(high, low + reach), &pieces)
            low, high = min(edge, far_end), max(edge, far_end) + 1
            unpaired = (self.marks_before[high] - self.marks_before[low]) & 1
            shift, gap = bucket((edge - prior) * step), bucket((fence - edge) * step - 1)
            slots[:] = [edge, beyond, predicate, head, inner, outer, top, moved]
            measures[:] = [side, shift, min(pieces, 3), level, gap, limit, unpaired]
            self.slots.insert(self.slots.end(), &slots[0], &slots[0] + SLOT_COUNT)
            self.measures.insert(self.measures.end(), &measures[0], &measures[0] + MEASURE_COUNT)

    cdef int _meet(self, int one, int other, int* below_one, int* below_other) noexcept nogil:
        """The lowest word above both, and its child towards each, unless it is that word."""
        while one != other:
            if self.depths[one] >= self.depths[other]:
                below_one[0], one = one, self.heads[one]
            else:
                below_other[0], other = other, self.heads[other]
        return one

    cdef int _highest(self, int start, int end, int* subtrees) noexcept nogil:
        """The highest of some words, and how many of them have their heads elsewhere."""
        cdef int word, highest = NONE
        subtrees[0] = 0
        for word in range(start, end):
            subtrees[0] += not start <= self.heads[word] < end or self.heads[word] == word
            if highest == NONE or self.depths[word] < self.depths[highest]:
                highest = word
        return highest


def survey(const int[:, ::1] slots):
    """The slice of words that the candidates read, and 1 or 0 for whether each is the tree's."""
    if not slots.shape[0] or slots.shape[1] != SLOT_COUNT:
        raise ValueError("a candidate's slots are needed")
    cdef vector[float] is_the_trees = vector[float](slots.shape[0])
    cdef int low = slots[0, <int>EDGE], high = low
    cdef Py_ssize_t row
    for row in range(slots.shape[0]):
        low = min(low, slots[row, <int>EDGE] - 1, slots[row, <int>PREDICATE])
        high = max(high, slots[row, <int>EDGE] + 1, slots[row, <int>PREDICATE])
        is_the_trees[row] = slots[row, <int>MOVED] == NONE
    return slice(max(low, 0), high + 1), float_array(is_the_trees)


def places_around(const int[:, ::1] slots, const int[::1] runs, int first):
    """For each candidate: its run, and the places of its word and of the one beyond.

    Word `first` + i has place 2i before an edge, and 2i + 1 after one. Where the sentence ends,
    the edge's own word stands in for the one beyond.
    """
    if slots.shape[0] != runs.shape[0] or slots.shape[1] != SLOT_COUNT:
        raise ValueError("each candidate needs its slots and a run")
    cdef vector[int32_t] places = vector[int32_t](3 * runs.shape[0])
    cdef int edge, beyond, side
    cdef Py_ssize_t row
    for row in range(runs.shape[0]):
        edge, beyond, side = slots[row, <int>EDGE], slots[row, <int>BEYOND], runs[row] & 1
        places[3 * row] = runs[row]
        places[3 * row + 1] = 2 * (edge - first) + 1 - side
        places[3 * row + 2] = 2 * ((edge if beyond == NONE else beyond) - first) + side
    return int_array(places, 3)


def best_spans(
    const float[:] scores, const int[:] words, const int[::1] starts, const int[:] frames
):
    """(arguments, 2): the start and end of the best spans, of which no two of a frame overlap.

    `scores` and `words` are the candidates', `starts` the runs', and `frames` the arguments'.
    Only an end and the next start constrain each other, so each such pair is solved alone.
    """
    cdef int count = frames.shape[0], run, row, rival, best, chosen, pair_end
    cdef bint is_whole = starts.shape[0] == 2 * count + 1 and starts[0] == 0
    for run in range(starts.shape[0] - 1):
        is_whole &= starts[run] < starts[run + 1]
    if not is_whole:
        raise ValueError("each argument needs two runs of candidates")
    if not scores.shape[0] == words.shape[0] == starts[2 * count]:
        raise ValueError("each candidate needs a score and a word")
    cdef vector[int32_t] edges = vector[int32_t](2 * count)
    cdef float most
    with nogil:
        for run in range(2 * count):
            best = starts[run]
            for row in range(starts[run], starts[run + 1]):
                best = row if scores[row] > scores[best] else best
            edges[run] = words[best] + run % 2
            if run % 2 or not run or frames[run // 2] != frames[run // 2 - 1]:
                continue
            if edges[run - 1] > edges[run]:
                # Move this start rightwards, with the best of the ends that lie before it.
                rival = best = pair_end = starts[run - 1]
                chosen, most = starts[run + 1] - 1, -INFINITY
                for row in range(starts[run], starts[run + 1]):
                    while rival < starts[run] and words[rival] < words[row]:
                        best = rival if scores[rival] > scores[best] else best
                        rival += 1
                    if words[best] < words[row] and scores[best] + scores[row] > most:
                        pair_end, chosen, most = best, row, scores[best] + scores[row]
                edges[run - 1], edges[run] = words[pair_end] + 1, words[chosen]
    return int_array(edges, 2)
