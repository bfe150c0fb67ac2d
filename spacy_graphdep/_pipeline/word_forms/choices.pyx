# cython: wraparound=False, auto_pickle=False
"""The candidates that a batch's words choose among, and the choice of each word's best."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint64_t
from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector

import numpy as np

from ..._packing cimport float_array, hash_array, int_array

# Priors for a candidate that the treebank has with the word's UPOS; and, where it has none such,
# for one that the lexicon gives with it. So the noun `leaves` is not read as the verb was.
cdef float SEEN = 3, GIVEN = 10

cdef enum:
    PRIOR, SEEN_AS, GIVEN_AS  # the first columns of evidence


@cython.final
cdef class Choices:
    """The candidates of some words, end to end, from each word's place among `shared` options.

    `Options` are some texts, and the bytes of a row of 64-bit evidence for each: a prior score, the
    sets of UPOS for SEEN and GIVEN, and then any. The garbage collector stops visiting such tuples.
    """

    cdef readonly list texts
    cdef readonly object doubtful  # the words that have more than one
    cdef list shared
    cdef vector[const char*] evidence  # each candidate's row, which `shared` keeps
    cdef vector[int32_t] firsts, counts  # of each word
    cdef Py_ssize_t width

    def __init__(self, list shared, const int32_t[:] of_word):
        self.shared, self.texts = shared[:], []
        cdef vector[int32_t] starts = vector[int32_t](1), doubtful
        cdef tuple texts
        cdef bytes rows
        cdef Py_ssize_t k, word
        for texts, rows in shared:
            if not self.texts:
                self.width = len(rows) // (8 * len(texts))
            if not texts or self.width <= GIVEN_AS or len(rows) != 8 * self.width * len(texts):
                raise ValueError("each word needs a candidate, and each candidate a row")
            for k in range(len(texts)):
                self.texts.append(texts[k])
                self.evidence.push_back(<const char*>rows + 8 * self.width * k)
            starts.push_back(len(self.texts))
        for word in range(of_word.shape[0]):
            self.firsts.push_back(starts.at(of_word[word]))
            self.counts.push_back(starts.at(of_word[word] + 1) - self.firsts.back())
            if self.counts.back() > 1:
                doubtful.push_back(word)
        self.doubtful = int_array(doubtful)

    def starts(self, const int32_t[:] words):
        """Where each of these words' candidates start among those of all, then their number."""
        cdef vector[int32_t] starts = vector[int32_t](1)
        cdef Py_ssize_t k
        for k in range(words.shape[0]):
            starts.push_back(starts.back() + self.counts.at(words[k]))
        return int_array(starts)

    def matches(self, const int32_t[:] words, texts):
        """For each of those candidates, whether it is its word's text."""
        cdef Py_ssize_t k, first
        cdef list found = []
        for k in range(words.shape[0]):
            first, wanted = self.firsts.at(words[k]), texts[k]
            found += [text == wanted for text in self.texts[first : first + self.counts[words[k]]]]
        return np.array(found, bool)

    def described(self, const int32_t[:] words, const uint64_t[:] upos):
        """For each: its word's place in `words` as a column, its evidence, and its prior score.

        `upos` has a tag for every word.
        """
        cdef vector[int32_t] owners
        cdef vector[uint64_t] evidence
        cdef vector[float] priors
        cdef Py_ssize_t k, row, first, end
        cdef uint64_t tag, seen
        cdef const uint64_t* own
        for k in range(words.shape[0]):
            first, tag, seen = self.firsts.at(words[k]), 1ULL << upos[words[k]] % 64, 0
            end = first + self.counts[words[k]]
            for row in range(first, end):
                seen |= (<const uint64_t*>self.evidence[row])[<int>SEEN_AS] & tag
            for row in range(first, end):
                own = <const uint64_t*>self.evidence[row]
                owners.push_back(k)
                evidence.insert(evidence.end(), own, own + self.width)
                priors.push_back(
                    own[<int>PRIOR] + SEEN * (own[<int>SEEN_AS] & tag != 0)
                    + GIVEN * (own[<int>GIVEN_AS] & tag != 0 and not seen)
                )
        return int_array(owners, 1), hash_array(evidence, self.width), float_array(priors)

    def best(self, const float[::1] scores=None, guess=None, float vote=0):
        """The number of each word's best candidate, from the scores of the `doubtful` words'.

        Where two are closer than the `vote`, `guess` is asked for those words' texts and their
        probabilities, and each such text gets that share of the vote.
        """
        cdef vector[int32_t] chosen = self.firsts, close, close_rows
        cdef int32_t word, k, other, count, row = 0
        for word in range(<int32_t>chosen.size() if scores is not None else 0):
            if (count := self.counts[word]) == 1:
                continue
            k = best_of(scores, row, count, -1, 0)
            chosen[word] += k
            for other in range(count if guess is not None else 0):
                if other != k and scores[row + other] - scores[row + k] > -vote:
                    close.push_back(word)
                    close_rows.push_back(row)
                    break
            row += count
        if close.size():
            texts, chances = guess(int_array(close))
            for k, (text, chance) in enumerate(zip(texts, chances.tolist())):
                word, count = close.at(k), self.counts[close[k]]
                own = self.texts[self.firsts[word] : self.firsts[word] + count]
                if text in own:
                    chosen[word] = self.firsts[word] + best_of(
                        scores, close_rows[k], count, own.index(text), vote * chance
                    )
        return int_array(chosen)


cdef int best_of(const float[::1] scores, int first, int count, int favoured,
                 float bonus) except -1:
    cdef int k, best = 0
    cdef float score, most = -INFINITY
    for k in range(count):
        score = scores[first + k] + bonus * (k == favoured)
        if score > most:
            best, most = k, score
    return best


def best_of_tag(const float[:, ::1] scores, const uint64_t[:] tags, const uint64_t[:] class_tags):
    """Each row's best class among those with its tag, or among all if none has that."""
    if class_tags.shape[0] != scores.shape[1]:
        raise ValueError("each class needs a score and a tag")
    cdef unordered_map[uint64_t, vector[int32_t]] by_tag
    cdef vector[int32_t] chosen, every
    cdef vector[int32_t]* classes
    cdef const float* own
    cdef Py_ssize_t row
    cdef int32_t k, best
    for k in range(scores.shape[1]):
        every.push_back(k)
        by_tag[class_tags[k]].push_back(k)
    with nogil:
        for row in range(scores.shape[0]):
            own, classes = &scores[row, 0], &by_tag[tags[row]]
            if classes.empty():
                classes = &every
            best = classes.front()
            for k in classes[0]:
                best = k if own[k] > own[best] else best
            chosen.push_back(best)
    return int_array(chosen)
