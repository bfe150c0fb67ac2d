"""What the frame components ask of their scorers, in the manner of `scoring.py`."""

from typing import Protocol

from .._arrays import Ints
from .._features.role_pairs import RolePairs
from .._features.tree_atoms import Parsed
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
    """From a model whose input is `ParsedWords`, and whose `Y` is the number of columns."""

    def roles(self, pairs: RolePairs) -> Scores:
        """For each pair, a score for no role and then one for each role."""
