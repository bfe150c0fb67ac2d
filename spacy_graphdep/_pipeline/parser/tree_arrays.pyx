# cython: wraparound=False
"""Steps from a search's result to labelled trees. A root is its own head, and has the label -1."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libcpp.algorithm cimport binary_search, sort
from libcpp.utility cimport pair
from libcpp.vector cimport vector

import numpy as np

from ..._packing cimport float_array, int_array


def joined_heads(const int32_t[::1] heads, const int32_t[::1] sentences):
    """Hang the roots of a sentence's later pieces on the root of its first."""
    cdef vector[int32_t] joined
    cdef int32_t sentence, word, root
    for sentence in range(sentences.shape[0] - 1):
        root = -1
        for word in range(sentences[sentence], sentences[sentence + 1]):
            if heads[word] == word and root < 0:
                root = word
            joined.push_back(root if heads[word] == word else heads[word])
    return int_array(joined)


def arcs_of(const int32_t[::1] heads):
    """The words that have a head, and those heads. An unknown head is -1."""
    cdef vector[int32_t] deps, above
    cdef int32_t word
    for word in range(heads.shape[0]):
        if 0 <= heads[word] != word:
            deps.push_back(word)
            above.push_back(heads[word])
    return int_array(deps), int_array(above)


def filled_labels(const int32_t[::1] searched, const int32_t[::1] deps, const Py_ssize_t[::1] best):
    """Each dependent's `searched` label, or where that is -1 its `best`. Other words get -1."""
    cdef vector[int32_t] labels = vector[int32_t](searched.shape[0], -1)
    cdef Py_ssize_t arc
    cdef int32_t own
    for arc in range(deps.shape[0]):
        own = searched[deps[arc]]
        labels[deps[arc]] = best[arc] if own < 0 else own
    return int_array(labels)


def lifted_pieces(const int32_t[::1] pieces, const int32_t[::1] heads, const int32_t[::1] searched,
                  const int32_t[::1] labels, const uint8_t[::1] is_lifted):
    """The (start, end) of each piece in which the search chose an arc that has a lifted label."""
    cdef Py_ssize_t piece, word
    cdef list found = []
    for piece in range(pieces.shape[0] - 1):
        for word in range(pieces[piece], pieces[piece + 1]):
            if labels[word] >= 0 and is_lifted[labels[word]] and heads[word] == searched[word]:
                found.append((pieces[piece], pieces[piece + 1]))
                break
    return found


def crowded_words(heads, groups):
    """The dependents, sorted by head, of each head that has a group twice. Group 0 is free."""
    cdef const int32_t[:] above = np.asarray(heads, np.int32), group = np.asarray(groups, np.int32)
    cdef vector[pair[int32_t, int32_t]] pairs
    cdef vector[int32_t] crowded, deps
    cdef int32_t word
    cdef size_t place
    for word in range(above.shape[0]):
        if group[word]:
            pairs.push_back(pair[int32_t, int32_t](above[word], group[word]))
    sort(pairs.begin(), pairs.end())
    for place in range(1, pairs.size()):
        if pairs[place] == pairs[place - 1]:
            crowded.push_back(pairs[place].first)
    pairs.clear()
    for word in range(above.shape[0] if crowded.size() else 0):
        if above[word] != word and binary_search(crowded.begin(), crowded.end(), above[word]):
            pairs.push_back(pair[int32_t, int32_t](above[word], word))
    sort(pairs.begin(), pairs.end())
    for place in range(pairs.size()):
        deps.push_back(pairs[place].second)
    return int_array(deps)


def chosen_masses(const int32_t[:] deps, const int32_t[:] heads, const float[::1] masses,
                  const int32_t[::1] chosen):
    """For each word, the sum of the masses of its arcs that have the chosen head, up to 1."""
    cdef vector[float] totals = vector[float](chosen.shape[0])
    cdef Py_ssize_t arc
    for arc in range(deps.shape[0]):
        if heads[arc] == chosen[deps[arc]]:
            totals[deps[arc]] = min(totals[deps[arc]] + masses[arc], 1)
    return float_array(totals)


@cython.wraparound(True)
def set_words(uint64_t[:, ::1] table, const int32_t[::1] tokens, const int32_t[::1] tags,
              const int32_t[::1] heads, const int32_t[::1] labels,
              const uint64_t[:, ::1] tag_values, const uint64_t[::1] label_values):
    """Fill each word's row of POS, TAG, HEAD and DEP. The root's label is the last."""
    cdef Py_ssize_t word, token
    for word in range(tokens.shape[0]):
        token = tokens[word]
        table[token, 0], table[token, 1] = tag_values[tags[word], 0], tag_values[tags[word], 1]
        table[token, 2] = <int64_t>(tokens[heads[word]] - token)
        table[token, 3] = label_values[labels[word]]
