# cython: wraparound=False
"""The loops over words that `sentences.py` and `boundary_cues.py` need."""

from libc.stdint cimport int32_t, uint64_t
from libcpp.vector cimport vector

from ..._packing cimport int_array

cdef enum:
    OPEN = -1
    INSIDE_ENTITY = 1  # of ENT_IOB


def presets_of(const uint64_t[:] marks, const int32_t[::1] tokens, const int32_t[::1] doc_starts):
    """From the tokens' SENT_START: 1, 0 or -1 for each word, and whether any is left open."""
    cdef vector[int32_t] presets = vector[int32_t](tokens.shape[0])
    cdef Py_ssize_t word, doc, token = 0
    cdef bint is_set, has_open = False
    for word in range(tokens.shape[0]):
        is_set = False
        while token <= tokens[word]:  # a start that is set on whitespace belongs to the next word
            is_set |= marks[token] == 1
            token += 1
        presets[word] = 1 if is_set else 0 if marks[token - 1] == <uint64_t>-1 else OPEN
    for doc in range(doc_starts.shape[0]):
        if 0 <= doc_starts[doc] < tokens.shape[0]:
            presets[doc_starts[doc]] = 1
    for word in range(tokens.shape[0]):
        has_open |= presets[word] == OPEN
    return int_array(presets), has_open


def chosen_starts(const int32_t[::1] presets, const int32_t[::1] paragraph_starts,
                  const float[:] scores=None, const uint64_t[:] entity_marks=None,
                  float log_odds=0):
    """The words that are set to start a sentence, and the open ones that do; then their number.

    An open word starts one if it starts a paragraph, or scores above `log_odds` outside an entity.
    """
    cdef vector[int32_t] starts
    cdef Py_ssize_t word, paragraph = 0
    cdef bint is_found
    for word in range(presets.shape[0]):
        is_found = paragraph_starts[paragraph] == word
        paragraph += is_found
        if scores is not None:
            is_found |= scores[word] > log_odds and entity_marks[word] != INSIDE_ENTITY
        if is_found if presets[word] == OPEN else presets[word]:
            starts.push_back(word)
    starts.push_back(presets.shape[0])
    return int_array(starts)


def inner_stops(list forms, const int32_t[::1] types, const int32_t[::1] paragraph_starts,
                frozenset stops):
    """For each paragraph, the places of its words but the last that end in one of the `stops`."""
    cdef vector[char] is_stop = [form[len(form) - 1 :] in stops for form in forms]
    cdef Py_ssize_t paragraph, word, start
    cdef list found = []
    for paragraph in range(paragraph_starts.shape[0] - 1):
        start = paragraph_starts[paragraph]
        found.append([
            word - start
            for word in range(start, paragraph_starts[paragraph + 1] - 1)
            if is_stop.at(types[word])
        ])
    return found
