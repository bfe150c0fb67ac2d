# cython: boundscheck=False, wraparound=False, auto_pickle=False
"""The dense scorer's steps for the beam's states, joined so that the search never calls Python."""

cimport cython
from libc.stdint cimport int32_t, uint64_t
from libcpp.vector cimport vector

from ..._decoders._beam cimport CompiledScorer
from ..._features.hashing cimport Features
from ..._features.stack_shapes cimport StateReader
from ..._models.numerics.integers cimport Rounded
from ..._models.numerics.kernels cimport HiddenStates


@cython.final
cdef class DenseStates(CompiledScorer):
    """output(hidden(features.keys_of(*reader.read(states)), states))"""

    cdef StateReader reader
    cdef Features features
    cdef HiddenStates hidden
    cdef Rounded output
    cdef vector[int32_t] slots
    cdef vector[uint64_t] extras, keys
    cdef vector[float] vectors, scores

    def __init__(self, StateReader reader not None, Features features not None,
                 HiddenStates hidden not None, Rounded output not None):
        sizes = features.templates.slots, features.templates.extras, features.table.shape[0]
        if sizes != (reader.words + 1, reader.width, reader.tags.shape[0]):
            raise ValueError("the features must have the reader's slots, extras and words")
        if hidden.table.shape[1] != output.inputs:
            raise ValueError("the output layer must take the hidden one")
        self.reader, self.features, self.hidden, self.output = reader, features, hidden, output
        self.actions = output.outputs

    cdef const float* score(self, const int32_t* states, Py_ssize_t count,
                            int fields) except NULL nogil:
        cdef Py_ssize_t row, slots = self.reader.words + 1, extras = self.reader.width
        self.reader.check(states, count, fields)
        if self.scores.size() <= <size_t>(count * self.actions):
            self.slots.resize(count * slots)
            self.extras.resize(count * extras)
            self.keys.resize(count * self.features.width)
            self.vectors.resize(count * self.output.inputs)
            self.scores.resize(count * self.actions + 1)
        for row in range(count):
            self.reader.read_state(
                states + row * fields, &self.slots[row * slots], &self.extras[row * extras]
            )
        self.features.fill_keys(self.slots.data(), self.extras.data(), count, self.keys.data())
        self.hidden.fill(
            self.keys.data(), self.features.width, states, fields, count, self.vectors.data()
        )
        self.output.multiply(self.vectors.data(), count, self.scores.data())
        return self.scores.data()
