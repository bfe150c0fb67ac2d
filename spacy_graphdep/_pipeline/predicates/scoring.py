"""What `graphdep_predicates` asks of its scorer."""

from typing import Protocol

from ..._arrays import Ints
from ..._models.scoring import Scores


class PredicateScoring(Protocol):
    """From a model whose input is `Syntax`, and whose `Y` is the number of senses."""

    def predicates(self) -> Scores:
        """For each word, the log odds that it is a predicate."""

    def senses(self, predicates: Ints, candidates: Ints) -> Scores:
        """A score for each of each predicate's candidates; 0 for those that are -1."""
