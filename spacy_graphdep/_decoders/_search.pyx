# cython: boundscheck=False, wraparound=False
"""The bridge to the C++ decoders. parts.py checks the input; only sizes are checked here."""

from libc.stdint cimport int32_t, uint8_t
from libcpp.algorithm cimport sort
from libcpp.memory cimport unique_ptr
from libcpp.vector cimport vector

import numpy as np

from .._packing cimport float_array, int_array


cdef extern from "parts.hpp" namespace "graphdep" nogil:
    enum:
        TAG, ARC, N_KINDS
    const int COLUMNS[]

    cdef struct Lattice:
        int n_sentences
        const int32_t* starts
        const int32_t* first_node
        const int32_t* first_arc
        const int32_t* arc_heads

    cdef cppclass PartTables:
        vector[int32_t] cells[N_KINDS]
        int size()
        int rows(int)

    cdef cppclass Analysis:
        double score
        vector[int32_t] parts

    cdef cppclass Decoder:
        PartTables tables
        int build(const Lattice&) except +
        Analysis best(int, const float*, const uint8_t*) except +
        double marginals(int, const float*, float*) except +
        double crf_loss(int, const float*, const uint8_t*, float*) except +
        double perceptron_loss(int, const float*, const uint8_t*, float*) except +
        vector[Analysis] kbest(int, const float*, size_t) except +


cdef extern from "spanning.hpp" namespace "graphdep" nogil:
    cdef cppclass SpanningDecoder(Decoder):
        SpanningDecoder(int) except +


cdef extern from "projective.hpp" namespace "graphdep" nogil:
    cdef cppclass ProjectiveDecoder(Decoder):
        ProjectiveDecoder(int, bint, const uint8_t*, double) except +


cdef class CompiledChart:
    """A decoder built on one lattice. `treeless` is the first sentence with no tree, or -1."""

    cdef unique_ptr[Decoder] decoder
    cdef int n_sentences
    cdef Py_ssize_t size, n_nodes, n_arcs, first_arc_part
    cdef const int32_t[:, ::1] arc_parts
    cdef readonly int treeless
    cdef readonly list tables

    @staticmethod
    def projective(arrays, int order, bint context, const uint8_t[::1] kept, double budget):
        cdef CompiledChart search = CompiledChart()
        cdef const uint8_t* marks = NULL
        if kept is not None:
            marks = &kept[0]
        search.decoder.reset(new ProjectiveDecoder(order, context, marks, budget))
        search.build(arrays)
        return search

    @staticmethod
    def spanning(arrays, int order):
        cdef CompiledChart search = CompiledChart()
        search.decoder.reset(new SpanningDecoder(order))
        search.build(arrays)
        return search

    cdef build(self, arrays):
        cdef const int32_t[::1] starts, first_node, first_arc, arc_heads
        starts, first_node, first_arc, arc_heads = arrays
        cdef Lattice lattice = Lattice(
            starts.shape[0] - 1, &starts[0], &first_node[0], &first_arc[0], &arc_heads[0]
        )
        cdef Decoder* decoder = self.decoder.get()
        with nogil:
            self.treeless = decoder.build(lattice)
        if self.treeless >= 0:
            return
        self.n_sentences = lattice.n_sentences
        self.size = decoder.tables.size()
        self.n_nodes, self.n_arcs = decoder.tables.rows(TAG), arc_heads.shape[0]
        for kind in range(<int>ARC):
            self.first_arc_part += decoder.tables.rows(kind)
        self.tables = []
        for kind in range(<int>N_KINDS):
            self.tables.append(int_array(decoder.tables.cells[kind], COLUMNS[kind]))
            decoder.tables.cells[kind].clear()
            decoder.tables.cells[kind].shrink_to_fit()
        self.arc_parts = self.tables[ARC]

    cdef check_size(self, Py_ssize_t size):
        if size != self.size:
            raise ValueError(f"Expected one value for each of {self.size} parts, not {size}.")

    cdef tuple analyses(self, totals, vector[int32_t]& parts):
        """The fields of `Analyses`. Nodes and arcs are sorted by word, and each has one of both."""
        cdef vector[int32_t] nodes, arcs
        cdef int32_t part
        sort(parts.begin(), parts.end())
        for part in parts:
            if part < self.n_nodes:
                nodes.push_back(part)
            elif 0 <= part - self.first_arc_part < self.arc_parts.shape[0]:
                arcs.push_back(self.arc_parts[part - self.first_arc_part, 2])
        sort(arcs.begin(), arcs.end())
        return int_array(nodes), int_array(arcs), totals, int_array(parts)

    def best(self, const float[::1] scores not None):
        """The `analyses` of all sentences together."""
        self.check_size(scores.shape[0])
        totals = np.empty(self.n_sentences)
        cdef double[::1] total = totals
        cdef vector[int32_t] parts
        cdef Analysis found
        cdef int sentence
        with nogil:
            for sentence in range(self.n_sentences):
                found = self.decoder.get().best(sentence, &scores[0], NULL)
                total[sentence] = found.score
                parts.insert(parts.end(), found.parts.begin(), found.parts.end())
        return self.analyses(totals, parts)

    def marginals(self, const float[::1] scores not None):
        """Each sentence's log Z, and each part's marginal."""
        self.check_size(scores.shape[0])
        totals = np.empty(self.n_sentences)
        marginals = np.zeros(self.size, dtype=np.float32)
        cdef double[::1] log_z = totals
        cdef float[::1] out = marginals
        cdef int sentence
        with nogil:
            for sentence in range(self.n_sentences):
                log_z[sentence] = self.decoder.get().marginals(sentence, &scores[0], &out[0])
        return totals, marginals

    def by_arc(self, const float[::1] marginals not None):
        """From each part's probability to each lattice arc's."""
        self.check_size(marginals.shape[0])
        cdef vector[float] totals = vector[float](self.n_arcs)
        cdef Py_ssize_t part, arc
        for part in range(self.arc_parts.shape[0]):
            arc = self.arc_parts[part, 2]
            totals[arc] = min(totals[arc] + marginals[self.first_arc_part + part], 1)
        return float_array(totals)

    def loss(self, const float[::1] scores not None, const uint8_t[::1] faults not None, bint crf):
        """Each sentence's loss, and the gradient of their sum."""
        self.check_size(scores.shape[0])
        self.check_size(faults.shape[0])
        losses = np.empty(self.n_sentences)
        gradient = np.zeros(self.size, dtype=np.float32)
        cdef double[::1] loss = losses
        cdef float[::1] out = gradient
        cdef Decoder* decoder = self.decoder.get()
        cdef int i
        with nogil:
            for i in range(self.n_sentences):
                if crf:
                    loss[i] = decoder.crf_loss(i, &scores[0], &faults[0], &out[0])
                else:
                    loss[i] = decoder.perceptron_loss(i, &scores[0], &faults[0], &out[0])
        return losses, gradient

    def kbest(self, const float[::1] scores not None, size_t k):
        """For each sentence, a list of `analyses`."""
        self.check_size(scores.shape[0])
        cdef vector[Analysis] found
        cdef int sentence
        lists = []
        for sentence in range(self.n_sentences):
            with nogil:
                found = self.decoder.get().kbest(sentence, &scores[0], k)
            lists.append([
                self.analyses(np.array([found[i].score]), found[i].parts)
                for i in range(found.size())
            ])
        return lists
