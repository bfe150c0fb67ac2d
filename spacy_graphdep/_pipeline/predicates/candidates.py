"""The senses that each predicate of a batch may have, and how a scorer's scores choose one."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._arrays import Floats, Ints
from .sense_shares import shared_out

NO_CANDIDATE = np.float32(-1e4)  # the prior of padding


class Candidates(NamedTuple):
    """All arrays are (predicates, width). `senses` names a chosen column of each predicate."""

    labels: Ints  # -1 for padding, and for a sense that training did not see
    priors: Floats  # unnormalised log probabilities
    senses: Callable[[list[int]], list[str | None]]  # None where there is no candidate

    def trained_logits(self, scores: Floats) -> Floats:
        return np.where(self.labels >= 0, scores + self.priors, NO_CANDIDATE)

    def probabilities(self, scores: Floats) -> Floats:
        """The scores share out what the priors give to the senses that training saw.

        The scorer never saw one of the others be right, so it would rule them all out.
        """
        return shared_out(self.labels, self.priors, np.ascontiguousarray(scores, np.float32))
