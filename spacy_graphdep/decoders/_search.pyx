# cython: boundscheck=False, wraparound=False
"""The bridge to the C++ decoders. parts.py checks the input; only sizes are checked here."""

from libc.stdint cimport int32_t, uint8_t
from libcpp.memory cimport unique_ptr
from libcpp.vector cimport vector

import numpy as np

from .vectors cimport to_array


cdef extern from "projective.hpp" namespace "graphdep" nogil:
    enum:
        N_KINDS
    const int COLUMNS[]

    cdef struct Lattice:
        int n_sentences
        const int32_t* starts
        const int32_t* first_node
        const int32_t* first_arc
        const int32_t* arc_heads

    cdef cppclass PartTables:
        vector[int32_t] cells[N_KINDS]
        int offset(int kind)

    cdef cppclass Analysis:
        double score
        vector[int32_t] parts

    cdef cppclass Decoder:
        PartTables tables
        int build(const Lattice&) except +
        Analysis best(int, const float*, const uint8_t*) except +
        double marginals(int, const float*, const uint8_t*, float*) except +
        vector[Analysis] kbest(int, const float*, size_t) except +

    cdef cppclass ProjectiveDecoder(Decoder):
        ProjectiveDecoder(int, bint, const uint8_t*, double) except +


cdef const uint8_t* address(const uint8_t[::1] marks) noexcept:
    if marks is None:
        return NULL
    return &marks[0]


cdef class Search:
    """A decoder built on one lattice. `treeless` is the first sentence with no tree, or -1."""

    cdef unique_ptr[Decoder] decoder
    cdef int n_sentences
    cdef Py_ssize_t size
    cdef readonly int treeless
    cdef readonly list tables

    @staticmethod
    def projective(arrays, int order, bint context, const uint8_t[::1] kept, double budget):
        cdef Search search = Search()
        cdef const uint8_t* marks = address(kept)
        search.decoder.reset(new ProjectiveDecoder(order, context, marks, budget))
        search.build(arrays)
        return search

    cdef build(self, arrays):
        cdef const int32_t[::1] starts, first_node, first_arc, arc_heads
        starts, first_node, first_arc, arc_heads = arrays
        cdef Lattice lattice = Lattice(
            starts.shape[0] - 1, &starts[0], &first_node[0], &first_arc[0], &arc_heads[0]
        )
        cdef Decoder* decoder = self.decoder.get()
        cdef vector[int32_t] nothing
        with nogil:
            self.treeless = decoder.build(lattice)
        if self.treeless >= 0:
            return
        self.n_sentences = lattice.n_sentences
        self.size = decoder.tables.offset(N_KINDS)
        self.tables = []
        for kind in range(<int>N_KINDS):
            self.tables.append(to_array(decoder.tables.cells[kind]).reshape(-1, COLUMNS[kind]))
            decoder.tables.cells[kind].swap(nothing)
            nothing.clear()
            nothing.shrink_to_fit()

    cdef const uint8_t* check(self, const float[::1] scores, const uint8_t[::1] faults) except *:
        if scores.shape[0] != self.size or (faults is not None and faults.shape[0] != self.size):
            raise ValueError(f"Expected one value for each of {self.size} parts.")
        return address(faults)

    def best(self, const float[::1] scores not None, const uint8_t[::1] faults=None):
        """Each sentence's best score, and the parts of those analyses."""
        cdef const uint8_t* marks = self.check(scores, faults)
        totals = np.empty(self.n_sentences)
        cdef double[::1] total = totals
        cdef vector[int32_t] parts
        cdef Analysis found
        cdef int sentence
        with nogil:
            for sentence in range(self.n_sentences):
                found = self.decoder.get().best(sentence, &scores[0], marks)
                total[sentence] = found.score
                parts.insert(parts.end(), found.parts.begin(), found.parts.end())
        return totals, to_array(parts)

    def marginals(self, const float[::1] scores not None, const uint8_t[::1] faults=None):
        """Each sentence's log Z, and each part's marginal."""
        cdef const uint8_t* marks = self.check(scores, faults)
        totals = np.empty(self.n_sentences)
        marginals = np.zeros(self.size, dtype=np.float32)
        cdef double[::1] log_z = totals
        cdef float[::1] out = marginals
        cdef int sentence
        with nogil:
            for sentence in range(self.n_sentences):
                log_z[sentence] = self.decoder.get().marginals(sentence, &scores[0], marks, &out[0])
        return totals, marginals

    def kbest(self, const float[::1] scores not None, size_t k):
        """For each sentence, a list of (score, parts)."""
        self.check(scores, None)
        cdef vector[Analysis] found
        cdef int sentence
        lists = []
        for sentence in range(self.n_sentences):
            with nogil:
                found = self.decoder.get().kbest(sentence, &scores[0], k)
            lists.append([(found[i].score, to_array(found[i].parts)) for i in range(found.size())])
        return lists
