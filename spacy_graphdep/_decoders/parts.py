"""The parts that a tree's score is summed from, and what every chart does with their scores."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from numbers import Integral

import numpy as np
from numpy.typing import NDArray

from .._arrays import Flags, Floats, Ints
from .._errors import GraphdepError
from ._search import CompiledChart
from .checks import checked_flags, checked_scores
from .lattice import Lattice

ORDERS = ("first", "sibling", "grandchild", "third")
LOSSES = ("crf", "perceptron")

# Columns are nodes, or -1 for the root, no sibling, or a place outside the sentence. The two
# columns named "arc" are arcs of the lattice: the part's own, and the one into its head.
COLUMNS = {
    "tag": ("node",),
    "bigram": ("previous", "node"),
    "trigram": ("previous", "node", "next"),
    "arc": ("head", "dep", "arc"),
    "arc_context": ("head", "dep", "head-1", "head+1", "dep-1", "dep+1"),
    "sibling": ("head", "sibling", "dep"),
    "grandchild": ("grandparent", "head", "dep", "arc"),
    "grand_sibling": ("grandparent", "head", "sibling", "dep"),
}


@cache
def part_kinds(order: str, context: bool = False) -> tuple[str, ...]:
    """The kinds of part that a chart lists, in the order of their scores."""
    if order not in ORDERS:
        raise GraphdepError(f"Unknown order {order!r}: use one of {', '.join(ORDERS)}.")
    unused = ("sibling", "grandchild", "grand_sibling")[ORDERS.index(order) :]
    if not context:
        unused += ("trigram", "arc_context")
    return tuple(kind for kind in COLUMNS if kind not in unused)


@dataclass(frozen=True)
class Analyses:
    """One tagged tree for each of some sentences. Indices are the batch's."""

    nodes: Ints  # for each word
    arcs: Ints  # for each word
    scores: NDArray[np.float64]  # for each sentence
    parts: Ints  # in rising order


class _refusing_size:
    def __enter__(self) -> None: ...

    def __exit__(self, _: object, error: object, __: object) -> None:
        if isinstance(error, OverflowError):
            raise GraphdepError(
                "The lattice is too large to search. Use shorter sentences or smaller batches, "
                "keep fewer heads or labels, or lower the order."
            ) from None


class BaseChart:
    """The parts of a lattice. Each method takes one finite score for each part."""

    def __init__(
        self, lattice: Lattice, kinds: tuple[str, ...], build: Callable[[], CompiledChart]
    ):
        with _refusing_size():
            self._search = build()
        if self._search.treeless >= 0:
            raise GraphdepError(
                f"Sentence {self._search.treeless} of the lattice holds no tree that this chart "
                "can build. Take its arcs from prune_heads, with `projective` set to match."
            )
        self.lattice = lattice
        self.parts: dict[str, Ints] = {}
        self.slices: dict[str, slice] = {}
        self.size = 0
        for kind, table in zip(COLUMNS, self._search.tables):
            if kind in kinds:
                self.parts[kind] = table
                self.slices[kind] = slice(self.size, self.size + len(table))
                self.size += len(table)

    def best(self, scores: Floats) -> Analyses:
        return Analyses(*self._search.best(self._checked(scores)))

    def kbest(self, scores: Floats, k: int) -> list[list[Analyses]]:
        """Up to k analyses of each sentence, best first."""
        if not isinstance(k, Integral) or k <= 0:
            raise GraphdepError(f"k must be a whole number of at least 1, not {k!r}.")
        return [
            [Analyses(*fields) for fields in found]
            for found in self._search.kbest(self._checked(scores), min(k, sys.maxsize))
        ]

    def marginals(self, scores: Floats) -> tuple[NDArray[np.float64], Floats]:
        """Each sentence's log Z, and each part's probability."""
        with _refusing_size():
            return self._search.marginals(self._checked(scores))

    def arc_marginals(self, scores: Floats) -> Floats:
        """The probability of each arc of the lattice."""
        return self._search.by_arc(self.marginals(scores)[1])

    def loss(
        self, scores: Floats, allowed_nodes: Flags, allowed_arcs: Flags, kind: str = "crf"
    ) -> tuple[float, Floats]:
        """All trees against the forest: log Z for "crf", the best score for "perceptron".

        Returns the loss and its gradient. Where the lattice has no tree of the forest, the trees
        with the fewest nodes and arcs outside it take its place.
        """
        if kind not in LOSSES:
            raise GraphdepError(f"Unknown loss {kind!r}: use one of {', '.join(LOSSES)}.")
        scores = self._checked(scores)
        nodes = checked_flags("allowed_nodes", allowed_nodes, len(self.lattice.node_words))
        arcs = checked_flags("allowed_arcs", allowed_arcs, len(self.lattice.arc_deps))
        faults = np.zeros(self.size, dtype=np.uint8)
        faults[self.slices["tag"]] = ~nodes
        faults[self.slices["arc"]] = ~arcs[self.parts["arc"][:, 2]]
        with _refusing_size():
            losses, gradient = self._search.loss(scores, faults, kind == "crf")
        return float(np.maximum(losses, 0).sum()), gradient

    def _checked(self, scores: Floats) -> Floats:
        return checked_scores("The parts' scores", scores, self.size)
