# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Which senses a sentence allows its predicates, and the features that speak for each.

No feature names a sense's number, so their weights also serve senses that training never saw.
"""

cimport cython
from libc.stdint cimport int32_t, uint8_t, uint64_t
from libcpp.algorithm cimport lower_bound, sort
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from spacy.strings import get_string_id, hash_string

from ..._packing cimport float_array, int_array

from .candidates import NO_CANDIDATE as PADDING

cpdef enum:
    FEATURES = 131072  # they are hashed to this many weights
    REACH = 12  # no further word is looked at
    BAGS = 8  # of clues

cpdef enum Family:
    TRAIT, LINK, LINK_DISTANCE, LINK_LABEL, LINK_WORD, LINK_NAME, ROLE, CLUE, CLUE_LABEL

# How a particle hangs on its predicate, closest first.
cpdef enum Link:
    CHILD, GRANDCHILD, NEAR, UNPARSED, ABSENT

# What a word of the sentence is to the predicate.
cpdef enum Place:
    ITSELF, PREVIOUS, NEXT, HEAD, LEFT_CHILD, RIGHT_CHILD, OPENER

cdef enum:
    NEARBY = 3  # a particle this soon after its verb may have been given a wrong head

cdef float NO_CANDIDATE = PADDING
cdef uint64_t CASE = get_string_id("case"), OBJECT = get_string_id("obj")
cdef uint64_t PARTICLE = get_string_id("compound:prt")

cdef struct Sense:
    int32_t label
    uint64_t name  # without its number
    vector[uint64_t] particles, roles
    vector[pair[int32_t, float]] traits
    vector[uint64_t] clues  # sorted
    vector[uint8_t] bags  # for each clue, a bit for each bag that holds it

ctypedef vector[Sense]* SensesPointer

cdef struct Neighbour:
    int32_t word
    Place place


cpdef inline int32_t feature(uint64_t family, uint64_t one, uint64_t other) noexcept nogil:
    cdef uint64_t mixed = (family + 1) * 0x9E3779B97F4A7C15ULL
    mixed = (mixed ^ (mixed >> 32) ^ one) * 0xBF58476D1CE4E5B9ULL
    mixed = (mixed ^ (mixed >> 32) ^ other) * 0x94D049BB133111EBULL
    return (mixed >> 40) % FEATURES


cdef class Options:
    """The senses that a lemma may have, before its sentence is looked at."""

    cdef vector[Sense] senses
    cdef readonly list names

    def __init__(self):
        self.names = []

    def add(self, name, label, particles, traits, roles, clues):
        """`traits` maps features to values, and `clues` has the bags of stems, between "|"."""
        cdef Sense sense
        if traits and not 0 <= min(traits) <= max(traits) < FEATURES:
            raise ValueError("A trait is no feature.")
        sense.label, sense.particles, sense.roles = label, particles, roles
        sense.name = hash_string(name.rpartition(".")[0])
        sense.traits = traits.items()
        cdef vector[pair[uint64_t, int]] found
        cdef pair[uint64_t, int] clue
        for number, bag in enumerate(clues.split("|")):
            for stem in bag.split():
                found.push_back(pair[uint64_t, int](hash_string(stem), number))
        sort(found.begin(), found.end())
        for clue in found:
            if sense.clues.empty() or sense.clues.back() != clue.first:
                sense.clues.push_back(clue.first)
                sense.bags.push_back(0)
            sense.bags[sense.bags.size() - 1] |= 1 << clue.second
        self.senses.push_back(sense)
        self.names.append(name)


@cython.final
cdef class _Gatherer:
    cdef const uint64_t[:] forms, stems, labels
    cdef const int32_t[::1] heads, docs
    cdef const uint8_t[::1] is_nominal_predicate
    cdef int32_t predicate, first, end, cell
    cdef vector[Neighbour] neighbours
    cdef vector[uint64_t] shape
    cdef vector[int32_t] cells, features
    cdef vector[float] values
    cdef const float* weights  # with these, each cell's sum is kept in the place of its features
    cdef vector[double] sums

    cdef inline void emit(self, int32_t key, float value) noexcept nogil:
        if self.weights:
            self.sums[self.cell] += self.weights[key] * value
            return
        self.cells.push_back(self.cell)
        self.features.push_back(key)
        self.values.push_back(value)

    cdef void move_to(self, int32_t predicate) noexcept nogil:
        self.predicate = predicate
        self.first = max(predicate - REACH, 0)
        self.end = min(predicate + REACH + 1, <int32_t>self.heads.shape[0])
        while self.docs[self.first] != self.docs[predicate]:
            self.first += 1
        while self.docs[self.end - 1] != self.docs[predicate]:
            self.end -= 1

    cdef int32_t root(self, int32_t word) noexcept nogil:
        cdef Py_ssize_t _step
        for _step in range(self.heads.shape[0]):  # which bounds a cycle
            if self.heads[word] == word:
                break
            word = self.heads[word]
        return word

    cdef bint opens_object(self, int32_t word) noexcept nogil:
        """A direct object has no preposition, so one between it and its verb is a particle."""
        cdef int32_t head = self.heads[word]
        if word != self.predicate + 1 or self.heads[head] != self.predicate:
            return False
        return self.labels[word] == CASE and self.labels[head] == OBJECT

    cdef Link link(self, int32_t word) noexcept nogil:
        if self.heads[word] == self.predicate or self.opens_object(word):
            return CHILD
        if word < self.predicate:
            return ABSENT
        if self.heads[self.heads[word]] == self.predicate:
            return GRANDCHILD
        if word > self.predicate + NEARBY:
            return ABSENT
        if not self.labels[word]:
            return UNPARSED
        return NEAR if self.root(word) == self.root(self.predicate) else ABSENT

    cdef int32_t find(self, uint64_t particle) noexcept nogil:
        """The most closely linked word that is this particle, or -1."""
        cdef int32_t word, found = -1
        cdef Link best = ABSENT
        for word in range(self.first, self.end):
            if self.forms[word] == particle and word != self.predicate and self.link(word) < best:
                found, best = word, self.link(word)
        return found

    cdef bint allows(self, const Sense& sense) noexcept nogil:
        cdef size_t i
        for i in range(sense.particles.size()):
            if self.find(sense.particles[i]) < 0:
                return False
        return True

    cdef void look_around(self) noexcept nogil:
        """List the words that clues are sought in, and the labels that roles are set against."""
        cdef int32_t word, head, predicate = self.predicate
        self.neighbours.clear()
        self.shape.clear()
        self.neighbours.push_back(Neighbour(predicate, ITSELF))
        if self.labels[predicate]:
            self.shape.push_back(0)
        for word in range(self.first, self.end):
            head = self.heads[word]
            if word == predicate:
                continue
            if word == predicate - 1 or word == predicate + 1:
                self.neighbours.push_back(Neighbour(word, PREVIOUS if word < predicate else NEXT))
            if head == predicate:
                self.neighbours.push_back(
                    Neighbour(word, LEFT_CHILD if word < predicate else RIGHT_CHILD)
                )
                self.shape.push_back(self.labels[word])
                if self.is_nominal_predicate[word]:
                    self.shape.push_back(self.labels[word] + 1)
            elif word == self.heads[predicate]:
                self.neighbours.push_back(Neighbour(word, HEAD))
                self.shape.push_back(self.labels[predicate] + 2 + self.is_nominal_predicate[word])
            elif predicate < word < head and self.heads[head] == predicate:
                self.neighbours.push_back(Neighbour(word, OPENER))

    cdef void weigh_particle(self, const Sense& sense) noexcept nogil:
        cdef uint64_t particle = sense.particles[0]
        cdef int32_t word = self.find(particle)
        cdef Link link = self.link(word)
        cdef uint64_t label = self.labels[word if link == CHILD else self.heads[word]]
        if self.opens_object(word):
            label = PARTICLE
        self.emit(feature(LINK, link, 0), 1)
        self.emit(feature(LINK_DISTANCE, link, max(0, min(word - self.predicate, NEARBY))), 1)
        self.emit(feature(LINK_LABEL, link, label), 1)
        self.emit(feature(LINK_WORD, link, particle), 1)
        self.emit(feature(LINK_NAME, link, sense.name), 2.5)  # a larger value is penalised less

    cdef void weigh(self, Sense& sense) noexcept nogil:
        cdef size_t i, j
        cdef int bag
        cdef Neighbour near
        for i in range(sense.traits.size()):
            self.emit(sense.traits[i].first, sense.traits[i].second)
        if sense.particles.size():
            self.weigh_particle(sense)
        for i in range(sense.roles.size()):
            for j in range(self.shape.size()):
                self.emit(feature(ROLE, sense.roles[i], self.shape[j]), 0.5)
        for i in range(self.neighbours.size()):
            near = self.neighbours[i]
            j = (
                lower_bound(sense.clues.begin(), sense.clues.end(), self.stems[near.word])
                - sense.clues.begin()
            )
            if j < sense.clues.size() and sense.clues[j] == self.stems[near.word]:
                for bag in range(BAGS):
                    if sense.bags[j] >> bag & 1:
                        self.emit(feature(CLUE, near.place, bag), 1)
                        self.emit(
                            feature(CLUE_LABEL, near.place * BAGS + bag, self.labels[near.word]),
                            0.5,
                        )


def gather_evidence(
    list options,
    const int32_t[::1] predicates,
    const uint64_t[:] forms,
    const uint64_t[:] stems,
    const uint64_t[:] labels,
    const int32_t[::1] heads,
    const int32_t[::1] docs,
    const uint8_t[::1] is_nominal_predicate,
    const float[::1] weights=None,
):
    """Each predicate has its `Options`. The arrays after `predicates` have a row for each word.

    Returns the options that are candidates, and their labels, both (predicates, width) and padded
    with -1; then for each feature that fires, its flat cell in those, its number and its value.
    Given the features' `weights`, it returns their `log_priors` in the place of those three.
    """
    cdef Py_ssize_t row, size = heads.shape[0], count = predicates.shape[0]
    if len(options) != count or not (
        len(forms) == len(stems) == len(labels) == len(docs) == len(is_nominal_predicate) == size
    ):
        raise ValueError("The arrays of predicates, or those of words, disagree in length.")
    for row in range(size):
        if not 0 <= heads[row] < size:
            raise ValueError("A head is not in the batch.")
    cdef vector[SensesPointer] senses
    for row in range(count):
        if not 0 <= predicates[row] < size or options[row] is None:
            raise ValueError("A predicate is not in the batch, or has no options.")
        senses.push_back(&(<Options?>options[row]).senses)
    cdef _Gatherer gatherer = _Gatherer()
    gatherer.forms, gatherer.stems, gatherer.labels = forms, stems, labels
    gatherer.heads, gatherer.docs = heads, docs
    gatherer.is_nominal_predicate = is_nominal_predicate
    if weights is not None:
        if weights.shape[0] != FEATURES:
            raise ValueError("Each feature needs a weight.")
        gatherer.weights = &weights[0]

    cdef vector[vector[int32_t]] allowed = vector[vector[int32_t]](count)
    cdef size_t column, option, width = 1
    with nogil:
        for row in range(count):
            gatherer.move_to(predicates[row])
            for option in range(senses[row].size()):
                if gatherer.allows(senses[row][0][option]):
                    allowed[row].push_back(option)
            width = max(width, allowed[row].size())
    cdef vector[int32_t] chosen = vector[int32_t](count * width, -1), classes = chosen
    cdef vector[float] priors = vector[float](count * width, NO_CANDIDATE)
    gatherer.sums.resize(count * width)
    with nogil:
        for row in range(count):
            priors[row * width] = 0
            if allowed[row].size() > 1:
                gatherer.move_to(predicates[row])
                gatherer.look_around()
            for column in range(allowed[row].size()):
                option, gatherer.cell = allowed[row][column], row * width + column
                chosen[gatherer.cell], classes[gatherer.cell] = option, senses[row][0][option].label
                if allowed[row].size() > 1:
                    gatherer.weigh(senses[row][0][option])
                priors[gatherer.cell] = gatherer.sums[gatherer.cell]
    tables = int_array(chosen, width), int_array(classes, width)
    if weights is not None:
        return *tables, float_array(priors, width)
    return (
        *tables, int_array(gatherer.cells), int_array(gatherer.features),
        float_array(gatherer.values),
    )
