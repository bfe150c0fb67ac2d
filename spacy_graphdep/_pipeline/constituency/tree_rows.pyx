# cython: wraparound=False
"""The rows of a layer of trees, from the phrases that the search found."""

from libc.stdint cimport int32_t
from libcpp.vector cimport vector

from ..._packing cimport int_array


def tree_rows(const int32_t[::1] sentences, const int32_t[:, ::1] phrases,
              const int32_t[::1] tokens, int top):
    """Labels, first tokens and end tokens, from each phrase's (label, start, end) in preorder.

    Each sentence opens with the label `top`, which no other row has. A sentence that was cut then
    gets its first piece's label over all of it.
    """
    cdef vector[int32_t] labels, starts, ends
    cdef Py_ssize_t sentence, row = 0
    cdef int32_t start, end
    cdef bint is_cut
    for sentence in range(sentences.shape[0] - 1):
        start, end = sentences[sentence], sentences[sentence + 1]
        is_cut = row < phrases.shape[0] and phrases[row, 1] < end and phrases[row, 0] != top and (
            phrases[row, 1] != start or phrases[row, 2] != end
        )
        labels.push_back(top)
        if is_cut:
            labels.push_back(phrases[row, 0])
        starts.resize(labels.size(), tokens[start])
        ends.resize(labels.size(), tokens[end - 1] + 1)
        while row < phrases.shape[0] and phrases[row, 1] < end:
            if phrases[row, 0] != top:
                labels.push_back(phrases[row, 0])
                starts.push_back(tokens[phrases[row, 1]])
                ends.push_back(tokens[phrases[row, 2] - 1] + 1)
            row += 1
    return int_array(labels), int_array(starts), int_array(ends)
