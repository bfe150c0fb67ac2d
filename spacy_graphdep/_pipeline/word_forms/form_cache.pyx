# cython: wraparound=False, auto_pickle=False
"""What the lemma chooser works out once for a form, and a batch's tables from that."""

cimport cython
from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

import numpy as np
from spacy.strings import hash_string

from ..._packing cimport hash_array, int_array

from .casing import case_of, mark_runs_of_capitals
from .choices import Choices

# What a component knows of each word: a coarse tag, two fine ones, and its part in the sentence.
TAGS = ("pos", "tag", "morph", "role")
SPELLING = ("lower", "case", "suffix2", "suffix3", "suffix4", "length")
CONTEXT = (
    *SPELLING, "previous", "previous_case", "next", "next_case", "next_tag", "second_tag", *TAGS
)
MAX_CACHED_FORMS = 50_000

cdef enum:
    LOWER = 0
    CASE = 1
    PREVIOUS = 6
    NEXT = 8
    NEXT_TAG = 10
    SECOND_TAG = 11
    POS = 12
    TAG = 13
    WIDTH = 16
    CASES = 8  # as many as `Case` has


@cython.final
@cython.no_gc  # it is in no cycle, and the collector would search many thousands of them
cdef class _Form:
    cdef uint64_t[PREVIOUS] spelling
    cdef str text
    cdef object held_out
    cdef tuple lemmas  # options, once they are asked for
    cdef tuple spellings  # lemma, case and options, for each pair that was asked for


cdef uint64_t _ending(str text, Py_ssize_t letters) except? 0:
    return hash_string(text[max(len(text) - letters, 0) :])


@cython.final
cdef class FormCache:
    """For a `KnownLemmas` that stays as it is."""

    cdef object known
    cdef dict forms

    def __init__(self, known):
        self.known, self.forms = known, {}

    def look_up(self, forms, held_out, types):
        """A batch's forms, each with the use that is held out of the counts if those are given."""
        if len(self.forms) > MAX_CACHED_FORMS:
            self.forms = {}
        cdef list found = []
        cdef _Form form
        for key in forms if held_out is None else zip(forms, held_out):
            if (form := self.forms.get(key)) is None:
                form = self.forms[key] = _Form()
                form.text, form.held_out = (key, None) if held_out is None else key
                lower, form.spellings = self.known.lower(form.text), ()
                form.spelling[:] = [
                    hash_string(lower), case_of(form.text), _ending(lower, 2), _ending(lower, 3),
                    _ending(lower, 4), min(len(form.text), 6),
                ]
            found.append(form)
        return WordForms(self.known, found, types)


@cython.final
cdef class WordForms:
    """Some forms, and each word's number among them."""

    cdef object known
    cdef list forms
    cdef const int32_t[:] types

    def __init__(self, known, list forms, types):
        self.known, self.forms, self.types = known, forms, types

    cdef inline _Form of_word(self, Py_ssize_t word):
        return <_Form?>self.forms[self.types[word]]

    def context(self, const uint64_t[:, :] tags, paragraph_starts):
        """(words, CONTEXT), from their TAGS. No neighbour lies in another paragraph."""
        cdef Py_ssize_t word, paragraph, column, count = self.types.shape[0]
        cdef const int32_t[::1] starts = paragraph_starts
        result = np.zeros((count, WIDTH), np.uint64)
        cdef uint64_t[:, ::1] table = result
        for word in range(count):
            memcpy(&table[word, 0], self.of_word(word).spelling, PREVIOUS * sizeof(uint64_t))
            for column in range(WIDTH - POS):
                table[word, POS + column] = tags[word, column]
        mark_runs_of_capitals(result[:, CASE], paragraph_starts)
        for paragraph in range(starts.shape[0] - 1):
            for word in range(starts[paragraph + 1] - 1, starts[paragraph], -1):
                for column in range(CASE + 1):
                    table[word, PREVIOUS + column] = table[word - 1, LOWER + column]
                    table[word - 1, NEXT + column] = table[word, LOWER + column]
                table[word - 1, <int>NEXT_TAG] = table[word, <int>TAG]
                table[word - 1, <int>SECOND_TAG] = table[word, <int>NEXT_TAG]
        return result

    def lemma_choices(self):
        cdef _Form form
        for form in self.forms:
            if form.lemmas is None:
                form.lemmas = self.known.lemmas(self.known.lower(form.text), form.held_out)
        return Choices([form.lemmas for form in self.forms], self.types.base)

    def case_choices(self, const uint64_t[:, :] context, list lemmas, const int32_t[:] numbers):
        """The spellings of each word's lemma. `numbers` picks it; no two forms share a number."""
        cdef vector[int32_t] places = vector[int32_t](len(lemmas) * CASES, -1), of_word
        cdef list shared = []
        cdef Py_ssize_t word, key
        cdef int case
        for word in range(numbers.shape[0]):
            case = context[word, <int>CASE]
            key = numbers[word] * CASES + case
            if places.at(key) < 0:
                places[key] = len(shared)
                shared.append(self.spellings(self.of_word(word), lemmas[numbers[word]], case))
            of_word.push_back(places[key])
        return Choices(shared, int_array(of_word))

    cdef tuple spellings(self, _Form form, str lemma, int case):
        cdef Py_ssize_t k
        for k in range(0, len(form.spellings), 3):
            if <int>form.spellings[k + 1] == case and <str>form.spellings[k] == lemma:
                return form.spellings[k + 2]
        options = self.known.spellings(form.text, lemma, case, form.held_out)
        form.spellings += (lemma, case, options)
        return options


def tags_with_roles(const uint64_t[:, :] table, const int32_t[::1] tokens):
    """Each word's TAGS, from the tokens' POS, TAG, MORPH, DEP and HEAD.

    A word's role is its relation together with its head's tag.
    """
    cdef vector[uint64_t] tags
    cdef Py_ssize_t word, token, column
    for word in range(tokens.shape[0]):
        token = tokens[word]
        for column in range(3):
            tags.push_back(table[token, column])
        tags.push_back(table[token, 3] + table[token + <Py_ssize_t>table[token, 4], 1])
    return hash_array(tags, 4)
