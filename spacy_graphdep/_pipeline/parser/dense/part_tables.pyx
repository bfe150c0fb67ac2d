# cython: wraparound=False
"""What the dense scorer gathers for a chart's parts."""

from libc.stdint cimport int32_t
from libc.string cimport memcpy

import numpy as np


def factor_table(const float[:, ::1] tag_table, const int32_t[::1] node_tags,
                 const int32_t[::1] node_words, const float[:, ::1] projected,
                 const float[:, ::1] others):
    """The rows that `part_rows` picks from: those of node -1, of each node, and the `others`.

    A node's are its tag's row of `tag_table`, whose last is for node -1, plus its word's row of
    `projected`, if there is that. They are cut to the width of the others.
    """
    cdef Py_ssize_t node, k, width = tag_table.shape[1], rank = others.shape[1]
    if width % rank or projected is not None and projected.shape[1] != width:
        raise ValueError("the rows must be of one width, a multiple of the others'")
    cdef Py_ssize_t first_other = (node_tags.shape[0] + 1) * width // rank
    result = np.empty((first_other + others.shape[0], rank), np.float32)
    cdef float[:, ::1] table = result
    cdef float* out = &table[0, 0]
    cdef const float* word
    with nogil:
        memcpy(out, &tag_table[tag_table.shape[0] - 1, 0], width * sizeof(float))
        for node in range(node_tags.shape[0]):
            out += width
            memcpy(out, &tag_table[node_tags[node], 0], width * sizeof(float))
            if projected is not None:
                word = &projected[node_words[node], 0]
                for k in range(width):
                    out[k] += word[k]
        memcpy(out + width, &others[0, 0], others.shape[0] * rank * sizeof(float))
    return result


def add_first_pass(float[::1] scores, const float[:, ::1] tag_scores, const int32_t[::1] node_words,
                   const int32_t[::1] node_tags, const float[::1] head_scores,
                   const int32_t[::1] cells, const int32_t[:, ::1] arc_parts,
                   Py_ssize_t first_arc_part):
    """To the parts' scores, which start with the nodes'. `cells` has each lattice arc's cell."""
    cdef Py_ssize_t part
    with nogil:
        for part in range(node_words.shape[0]):
            scores[part] += tag_scores[node_words[part], node_tags[part]]
        for part in range(arc_parts.shape[0]):
            scores[first_arc_part + part] += head_scores[cells[arc_parts[part, 2]]]
