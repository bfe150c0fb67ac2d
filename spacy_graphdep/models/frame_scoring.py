"""What the frame components ask of their scorers, in the manner of `scoring.py`."""

from typing import Protocol

from ..arrays import Ints
from ..features.tree_atoms import Parsed
from .scoring import Scores
from .words import Words


class ParsedWords(Parsed, Protocol):
    words: Words


class PredicateScoring(Protocol):
    """From a model whose input is `ParsedWords`, and whose `Y` is the number of senses."""

    def predicates(self) -> Scores:
        """For each word, the log odds that it is a predicate."""

    def senses(self, predicates: Ints, candidates: Ints) -> Scores:
        """A score for each of each predicate's candidates, which are padded with -1."""


class RoleScoring(Protocol):
    """From a model whose input is `RolePairs`, and whose `Y` is the number of columns."""

    def roles(self) -> Scores:
        """For each pair, a score for no role and then one for each role."""


class ScoredRoles:
    """A `RoleScoring` whose work is already done."""

    def __init__(self, scores: Scores) -> None:
        self._scores = scores

    def roles(self) -> Scores:
        return self._scores
