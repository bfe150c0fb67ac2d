"""What `graphdep_srl` asks of its scorer."""

from typing import Protocol

from thinc.api import Model

from ..._models.scoring import Scores
from .edges import SpanEdges
from .pairs import RolePairs


class RoleScoring(Protocol):
    """From a model whose input is `Syntax`, and whose `Y` is the number of columns."""

    def roles(self, pairs: RolePairs) -> Scores:
        """For each pair, a score for no role and then one for each role."""

    def spans(self, scorer: Model, edges: SpanEdges) -> Scores:
        """A score for each candidate, from the model's span scorer."""
