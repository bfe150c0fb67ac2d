# cython: boundscheck=False, wraparound=False, auto_pickle=False
"""The arrays that go in and out of `beam.hpp`. `transitions.py` checks them first."""

from libc.stdint cimport int32_t, uint8_t
from libcpp.vector cimport vector

import numpy as np


cdef extern from "beam.hpp" nogil:
    const int FIELDS, NONE, UNARY, RIGHT

    cdef struct Action:
        int32_t kind, label, temporary

    cdef cppclass State:
        int previous, action, kind, label, start, end
        bint temporary
        float score

    cdef cppclass Hypotheses:
        vector[int] beam

    cdef cppclass BeamSearch:
        vector[Action] actions
        vector[State] states
        vector[Hypotheses] sentences
        vector[int] frontier
        int max_unaries, width, idle
        float gap
        bint normalise, early
        void add_sentence(int, int, const int32_t*, const int32_t*) except +
        int begin(int, int) except +
        int apply(int, int, float) except +
        const float* penalties(int) except +
        void describe(int, int32_t*)
        bint advance(const float*) except +
        double differentiate(vector[float]&) except +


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

    def frontier(self):
        return self._describe(self.search.frontier)

    def advance(self, const float[:, ::1] scores):
        shape = self.search.frontier.size(), self.search.actions.size()
        if (scores.shape[0], scores.shape[1]) != shape or not shape[0]:
            raise ValueError(f"The scores must have the shape {shape}.")
        cdef const float *values = &scores[0, 0]
        cdef bint is_legal, is_finite = True
        cdef Py_ssize_t k
        for k in range(scores.shape[0] * scores.shape[1]):
            is_finite &= values[k] - values[k] == 0
        if not is_finite:
            raise ValueError("The scores hold NaN or an infinity.")
        with nogil:
            is_legal = self.search.advance(&scores[0, 0])
        if not is_legal:
            raise ValueError("A gold action is not legal.")

    def best(self):
        """The (label, start, end) of the leaders' whole phrases, and each leader's score."""
        cdef int32_t[:, ::1] phrases = np.empty((self.search.states.size(), 3), np.int32)
        cdef float[::1] scores = np.empty(self.search.sentences.size(), np.float32)
        cdef Py_ssize_t sentence, count = 0
        cdef State *state
        with nogil:
            for sentence in range(scores.shape[0]):
                state = &self.search.states[self.search.sentences[sentence].beam[0]]
                scores[sentence] = state.score
                while state.previous != NONE:
                    if UNARY <= state.kind <= RIGHT and not state.temporary:
                        phrases[count, 0], phrases[count, 1] = state.label, state.start
                        phrases[count, 2] = state.end
                        count += 1
                    state = &self.search.states[state.previous]
        return phrases.base[:count], scores.base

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
