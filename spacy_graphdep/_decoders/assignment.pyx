# cython: boundscheck=False, wraparound=False
"""Roles under che2009's constraints (§4), for a batch of predicates.

    C1  each word gets one label, which may be "no role";
    C2  no role is given below a threshold of probability;
    C3  each no-duplicate role is given at most once a predicate.

`ilp` maximises the sum of log probabilities. Each word starts with its best label outside C3, so
what remains is to match no-duplicate roles with words for the greatest gain: an assignment
problem, which shortest augmenting paths solve exactly.
"""

from libc.math cimport INFINITY, log
from libcpp.vector cimport vector

import numpy as np

METHODS = ("ilp", "greedy", "simple")


cdef struct Problem:
    const float* probs  # (words, roles); column 0 is "no role"
    const unsigned char* unique
    int* labels
    int words
    int roles
    float threshold


def assign_roles(probs, starts, unique, float threshold, str method):
    """A column of `probs` for each row. `starts` divides the rows among the predicates."""
    if method not in METHODS:
        raise ValueError(f"unknown method {method!r}: choose from {', '.join(METHODS)}")
    cdef const float[:, ::1] table = np.ascontiguousarray(probs, np.float32)
    cdef const int[::1] bounds = np.ascontiguousarray(starts, np.int32)
    cdef const unsigned char[::1] flags = np.ascontiguousarray(unique, bool).view(np.uint8)
    if not table.shape[1] or flags.shape[0] != table.shape[1] or flags[0]:
        raise ValueError("unique needs a flag for each column, and a false one for column 0")
    cdef Py_ssize_t k, last = bounds.shape[0] - 1
    cdef bint is_valid = last >= 0 and bounds[0] == 0 and bounds[last] == table.shape[0]
    for k in range(last):
        is_valid &= bounds[k] <= bounds[k + 1]
    if not is_valid:
        raise ValueError("starts must rise from 0 to the number of rows")
    cdef const float *values = &table[0, 0]
    for k in range(table.shape[0] * table.shape[1]):
        is_valid &= (values[k] >= 0) & (values[k] < INFINITY)
    if not is_valid:
        raise ValueError("probabilities must be finite, and not negative")
    result = np.zeros(table.shape[0], np.int32)
    cdef int[::1] labels = result
    cdef int choice = METHODS.index(method), index, first
    cdef Problem problem
    with nogil:
        for index in range(bounds.shape[0] - 1):
            first = bounds[index]
            if bounds[index + 1] == first:
                continue
            problem = Problem(&table[first, 0], &flags[0], &labels[first],
                              bounds[index + 1] - first, table.shape[1], threshold)
            if choice == 2:
                simple(problem)
            else:
                label_freely(problem)
                if choice == 0:
                    match(problem)
                else:
                    greedy(problem)
    return result


cdef inline float prob(Problem p, int word, int role) noexcept nogil:
    return p.probs[<size_t>word * p.roles + role]


cdef inline bint is_offer(Problem p, int word, int role) noexcept nogil:
    """Whether a no-duplicate role is allowed to the word, and better than its present label."""
    cdef float offered = prob(p, word, role)
    return p.unique[role] and offered >= p.threshold and offered > prob(p, word, p.labels[word])


cdef void label_freely(Problem p) noexcept nogil:
    cdef int word, role
    for word in range(p.words):
        for role in range(1, p.roles):
            if (not p.unique[role] and prob(p, word, role) >= p.threshold
                    and prob(p, word, role) > prob(p, word, p.labels[word])):
                p.labels[word] = role


cdef void greedy(Problem p) noexcept nogil:
    """Grant the likeliest offer that is still open, until none is."""
    cdef vector[char] taken = vector[char](p.roles)
    cdef int word, role, best_word = 0, best_role = 1
    while best_role:
        best_role = 0
        for word in range(p.words):
            for role in range(1, p.roles):
                if not taken[role] and is_offer(p, word, role) and (
                    not best_role or prob(p, word, role) > prob(p, best_word, best_role)
                ):
                    best_word, best_role = word, role
        if best_role:
            p.labels[best_word], taken[best_role] = best_role, True


cdef void simple(Problem p) noexcept nogil:
    """The paper's baseline: the likeliest labels, less the weaker duplicates under one half."""
    cdef vector[int] strongest = vector[int](p.roles, -1)
    cdef int word, role
    for word in range(p.words):
        for role in range(1, p.roles):
            if prob(p, word, role) > prob(p, word, p.labels[word]):
                p.labels[word] = role
        role = p.labels[word]
        if strongest[role] < 0 or prob(p, word, role) > prob(p, strongest[role], role):
            strongest[role] = word
    for word in range(p.words):
        role = p.labels[word]
        if strongest[role] != word and prob(p, word, role) < 0.5:
            p.labels[word] = 0


cdef bint grant_unopposed(Problem p, const vector[int]& words,
                          const vector[int]& roles) noexcept nogil:
    """Grant every offer if no two share a word or a role, as is usual."""
    cdef size_t offer, other
    for offer in range(1, words.size()):
        for other in range(offer):
            if words[other] == words[offer] or roles[other] == roles[offer]:
                return False
    for offer in range(words.size()):
        p.labels[words[offer]] = roles[offer]
    return True


cdef void match(Problem p) noexcept nogil:
    """Add the roles one at a time, each along the chain of swaps that gains most.

    The matching so far is optimal, so no cycle of swaps gains, and Bellman-Ford ends.
    """
    cdef vector[int] offer_words, offer_roles
    cdef vector[double] gains
    cdef int word, role, added, end_word, end_role, _round
    cdef size_t offer
    for word in range(p.words):
        for role in range(1, p.roles):
            if is_offer(p, word, role):
                offer_words.push_back(word)
                offer_roles.push_back(role)
                gains.push_back(
                    log(prob(p, word, role)) - log(max(prob(p, word, p.labels[word]), 1e-38))
                )
    if grant_unopposed(p, offer_words, offer_roles):
        return
    cdef vector[int] held = vector[int](p.words, -1)  # the offer that each word has taken
    cdef vector[int] holder = vector[int](p.roles, -1)
    cdef vector[int] via = vector[int](p.words)  # the last offer of the best chain to each word
    cdef vector[double] to_role, to_word  # the best chain's gain
    cdef vector[char] done = vector[char](p.roles)
    cdef double gain, best
    cdef bint improved
    for added in offer_roles:
        if done[added]:
            continue
        done[added] = True
        to_role.assign(p.roles, -INFINITY)
        to_word.assign(p.words, -INFINITY)
        to_role[added] = 0
        for _round in range(p.roles):
            improved = False
            for offer in range(gains.size()):
                word, role = offer_words[offer], offer_roles[offer]
                gain = to_role[role] + gains[offer]
                if holder[role] != word and gain > to_word[word] + 1e-12:
                    to_word[word], via[word], improved = gain, offer, True
                    if held[word] >= 0:
                        to_role[offer_roles[held[word]]] = gain - gains[held[word]]
            if not improved:
                break
        # A chain ends at a free word, or with a role that loses its word and takes no other.
        best, end_word, end_role = 0, -1, -1
        for word in range(p.words):
            role = offer_roles[held[word]] if held[word] >= 0 else -1
            gain = to_word[word] if role < 0 else to_role[role]
            if gain > best:
                best, end_word, end_role = gain, word, role
        if end_role >= 0:
            holder[end_role] = -1
        word = end_word
        while word >= 0:
            held[word] = via[word]
            role = offer_roles[via[word]]
            holder[role], word = word, holder[role]
    for word in range(p.words):
        if held[word] >= 0:
            p.labels[word] = offer_roles[held[word]]
