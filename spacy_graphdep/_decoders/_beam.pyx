# cython: boundscheck=False, wraparound=False, auto_pickle=False
"""The arrays that go in and out of `beam.hpp`. `transitions.py` checks them first."""

from libc.stdint cimport int32_t, uint8_t
from libcpp.vector cimport vector

import numpy as np

from .._packing cimport float_array, int_array


cdef extern from "beam.hpp" nogil:
    const int FIELDS, NONE

    cdef struct Action:
        int32_t kind, label, temporary

    cdef cppclass State:
        int previous, action
        float score

    cdef cppclass Hypotheses:
        vector[int] beam

    cdef cppclass BeamSearch:
        vector[Action] actions
        vector[State] states
        vector[Hypotheses] sentences
        vector[int] frontier
        int max_unaries, width, idle
        size_t at_once
        float gap
        bint normalise, early
        void add_sentence(int, int, const int32_t*, const int32_t*) except +
        void admit() except +
        vector[int32_t] phrases() except +
        int begin(int, int) except +
        int apply(int, int, float) except +
        const float* penalties(int) except +
        void describe(int, int32_t*)
        bint advance(const float*) except +
        double differentiate(vector[float]&) except +


cdef enum:
    # A compiled scorer costs nothing to call, and so few sentences' vectors stay in the cache.
    COMPILED_SENTENCES = 10


cdef class CompiledScorer:
    """A scorer that the search calls without the GIL. The scores last until its next call."""

    cdef const float* score(self, const int32_t* states, Py_ssize_t count,
                            int fields) except NULL nogil:
        with gil:
            raise TypeError("A compiled scorer must define `score`.")


cdef class Beams:
    cdef BeamSearch search
    cdef const int32_t[::1] oracle

    def __init__(self, const int32_t[:, ::1] actions, int idle, int max_unaries, int width=1,
                 float gap=np.inf, bint normalise=False, bint early=False):
        cdef Py_ssize_t number
        for number in range(actions.shape[0]):
            self.search.actions.push_back(
                Action(actions[number, 0], actions[number, 1], actions[number, 2])
            )
        self.search.idle, self.search.max_unaries, self.search.width = idle, max_unaries, width
        self.search.gap, self.search.normalise, self.search.early = gap, normalise, early

    def begin(self, const int32_t[:, ::1] bounds, const int32_t[::1] oracle=None,
              const int32_t[::1] oracle_starts=None):
        cdef const int32_t *first = NULL
        cdef const int32_t *last = NULL
        cdef Py_ssize_t sentence
        self.oracle = oracle
        for sentence in range(bounds.shape[0]):
            if not 0 <= bounds[sentence, 0] < bounds[sentence, 1]:
                raise ValueError("A sentence must have at least one word.")
            if oracle is not None:
                first = &oracle[0] + oracle_starts[sentence]
                last = &oracle[0] + oracle_starts[sentence + 1]
            self.search.add_sentence(bounds[sentence, 0], bounds[sentence, 1], first, last)

    cdef _describe(self, vector[int] &states):
        described = np.empty((states.size(), FIELDS), np.int32)
        cdef int32_t[:, ::1] rows = described
        cdef size_t row
        with nogil:
            for row in range(states.size()):
                self.search.describe(states[row], &rows[row, 0])
        return described

    def run(self, scorer):
        """To the end of every sentence."""
        if isinstance(scorer, CompiledScorer):
            return self._run_compiled(scorer)
        cdef const float[:, ::1] scores
        self.search.admit()
        while not self.search.frontier.empty():
            states = self._describe(self.search.frontier)
            scores = np.ascontiguousarray(scorer(states), np.float32)
            shape = self.search.frontier.size(), self.search.actions.size()
            if (scores.shape[0], scores.shape[1]) != shape:
                raise ValueError(f"The scores must have the shape {shape}.")
            with nogil:
                self._advance(&scores[0, 0])

    cdef _run_compiled(self, CompiledScorer scorer):
        if <size_t>scorer.actions != self.search.actions.size():
            raise ValueError(f"The scorer must have {self.search.actions.size()} actions.")
        cdef vector[int32_t] rows
        cdef size_t row, count
        self.search.at_once = COMPILED_SENTENCES
        with nogil:
            self.search.admit()
            while not self.search.frontier.empty():
                count = self.search.frontier.size()
                rows.resize(count * FIELDS)
                for row in range(count):
                    self.search.describe(self.search.frontier[row], &rows[row * FIELDS])
                self._advance(scorer.score(rows.data(), count, FIELDS))

    cdef int _advance(self, const float* scores) except -1 nogil:
        cdef int faults = 0
        cdef size_t k
        for k in range(self.search.frontier.size() * self.search.actions.size()):
            faults |= -<int>(scores[k] - scores[k] != 0)
        if faults:
            with gil:
                raise ValueError("The scores hold NaN or an infinity.")
        if not self.search.advance(scores):
            with gil:
                raise ValueError("A gold action is not legal.")
        return 0

    def best(self):
        """The (label, start, end) of the leaders' whole phrases in preorder, and their scores."""
        cdef vector[float] scores
        cdef size_t sentence
        for sentence in range(self.search.sentences.size()):
            scores.push_back(self.search.states[self.search.sentences[sentence].beam[0]].score)
        return int_array(self.search.phrases(), 3), float_array(scores)

    def gradient(self, float negligible):
        """The loss, the states whose scores it depends on, and its gradient for their actions."""
        cdef vector[float] weights
        cdef vector[int] chosen, rows = vector[int](self.search.states.size(), NONE)
        cdef double loss = self.search.differentiate(weights)
        cdef size_t state
        cdef int before
        for state in range(weights.size()):
            before = self.search.states[state].previous
            if before != NONE and abs(weights[state]) > negligible and rows[before] == NONE:
                rows[before] = chosen.size()
                chosen.push_back(before)
        cdef float[:, ::1] gradient = np.zeros(
            (chosen.size(), self.search.actions.size()), np.float32
        )
        for state in range(weights.size()):
            before = self.search.states[state].previous
            if before != NONE and rows[before] != NONE:
                gradient[rows[before], self.search.states[state].action] += weights[state]
        return loss, self._describe(chosen), gradient.base

    def replay(self, const int32_t[:, ::1] bounds, const int32_t[::1] actions,
               const int32_t[::1] starts):
        """The state before each action, and which actions are legal there."""
        cdef uint8_t[:, ::1] legal = np.empty((len(actions), self.search.actions.size()), np.uint8)
        cdef vector[int] visited
        cdef Py_ssize_t sentence, step, action
        cdef int state
        cdef const float* penalties
        with nogil:
            for sentence in range(bounds.shape[0]):
                state = self.search.begin(bounds[sentence, 0], bounds[sentence, 1])
                for step in range(starts[sentence], starts[sentence + 1]):
                    penalties = self.search.penalties(state)
                    for action in range(legal.shape[1]):
                        legal[step, action] = penalties[action] == 0
                    visited.push_back(state)
                    if not legal[step, actions[step]]:
                        raise ValueError("A gold action is not legal.")
                    state = self.search.apply(state, actions[step], 0)
        return self._describe(visited), legal.base.view(bool)
