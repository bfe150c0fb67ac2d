# cython: wraparound=False, cdivision=True
"""The probabilities of `Candidates`, without the work on padding, which is most of their cells."""

from libc.math cimport INFINITY, expf
from libc.stdint cimport int32_t
from libcpp.vector cimport vector

from ..._packing cimport float_array


cdef inline float weight(float gap) noexcept nogil:
    return 0 if gap < -40 else 1 if gap == 0 else expf(gap)


def shared_out(const int32_t[:, :] labels, const float[:, :] priors, const float[:, :] scores):
    """The priors' softmax, but the cells with a label share theirs by that of priors + scores."""
    cdef Py_ssize_t row, k, width = priors.shape[1]
    cdef vector[float] shares = vector[float](priors.shape[0] * width)
    cdef float best, best_trained, total, trained, scored
    cdef float* own
    with nogil:
        for row in range(priors.shape[0]):
            own = shares.data() + row * width
            best = best_trained = -INFINITY
            total = trained = scored = 0
            for k in range(width):
                best = max(best, priors[row, k])
                if labels[row, k] >= 0:
                    best_trained = max(best_trained, priors[row, k] + scores[row, k])
            for k in range(width):
                own[k] = weight(priors[row, k] - best)
                total += own[k]
                if labels[row, k] >= 0:
                    trained += own[k]
                    own[k] = weight(priors[row, k] + scores[row, k] - best_trained)
                    scored += own[k]
            for k in range(width):
                if labels[row, k] >= 0:
                    own[k] = own[k] / scored * trained
                own[k] /= total
    return float_array(shares, width)
