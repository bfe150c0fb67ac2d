"""Joint search for tags and a projective tree (Li and others 2011)."""

import numpy as np

from .._arrays import Flags
from .._errors import GraphdepError
from ._search import CompiledChart
from .checks import checked_flags
from .lattice import Lattice, index_lattice
from .parts import ORDERS, Analyses, BaseChart, part_kinds

__all__ = ["Analyses", "Chart", "part_kinds"]


class Chart(BaseChart):
    """Exact search over the lattice's projective trees. `context` gives the paper's version 2.

    A sentence that needs more than about `budget` hyperedges a word gives up its less likely
    tags until it fits. Nodes marked in `keep` (in training, the forest's) are given up last.
    """

    def __init__(
        self,
        lattice: Lattice,
        order: str,
        context: bool = False,
        *,
        keep: Flags | None = None,
        budget: float = 3000,
    ):
        kinds = part_kinds(order, context)
        arrays = index_lattice(lattice)
        if not budget > 0:
            raise GraphdepError(f"budget must be above 0, not {budget!r}.")
        n_nodes = len(lattice.node_words)
        kept = None if keep is None else checked_flags("keep", keep, n_nodes).view(np.uint8)
        super().__init__(
            lattice,
            kinds,
            lambda: CompiledChart.projective(arrays, ORDERS.index(order), context, kept, budget),
        )
