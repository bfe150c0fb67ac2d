"""Search over trees whose arcs may cross, with the tags already settled."""

from .._errors import GraphdepError
from ._search import CompiledChart
from .lattice import Lattice, index_lattice
from .parts import ORDERS, BaseChart, part_kinds


class SpanningChart(BaseChart):
    """Exact at first order. Higher orders climb to a tree, and approximate the sums about it."""

    def __init__(self, lattice: Lattice, order: str):
        kinds = part_kinds(order)
        arrays = index_lattice(lattice)
        if len(lattice.node_words) != lattice.starts[-1]:
            raise GraphdepError(
                "Spanning-tree search needs exactly one tag for each word: settle the tags first."
            )
        super().__init__(
            lattice, kinds, lambda: CompiledChart.spanning(arrays, ORDERS.index(order))
        )
