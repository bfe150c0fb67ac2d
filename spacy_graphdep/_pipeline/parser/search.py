"""One batch's way through the parser: first pass, lattice, chart and its scores (li2011 §3, §4)."""

from dataclasses import replace

import numpy as np

from ..._arrays import Flags, Floats, Ints
from ..._decoders.chart import Chart
from ..._decoders.lattice import Lattice
from ..._decoders.pruning import prune_heads, prune_tags
from ..._decoders.spanning import SpanningChart
from ..._models.losses import row_loss
from ..._models.numerics.kernels import choice_loss
from ..._models.scoring import Scoring
from ..._packing import block_index, block_rows
from .gold import Forest
from .labels import LabelledArcs
from .settings import Settings

# What a part outside a given tree costs: enough to rule it out wherever that is possible.
PENALTY = 1000


class Search:
    """`starts` are those of the pieces to parse. `given_tags` narrows each word's choice of tag.

    The lattice keeps a tree of `forest`, which is the gold one when `is_train`, and otherwise
    holds arcs that the result must have.
    """

    def __init__(
        self,
        scoring: Scoring,
        settings: Settings,
        starts: Ints,
        *,
        given_tags: Flags | None = None,
        forest: Forest | None = None,
        is_train: bool = False,
    ) -> None:
        self.scoring, self.settings, self.starts = scoring, settings, starts
        self.given = None if is_train else forest
        self.tag_scores, self._learn_tags = scoring.tags(starts)
        open_tags = self.tag_scores
        if given_tags is not None:
            open_tags = np.where(given_tags, open_tags, -np.inf)
        self.first_tags: Ints = open_tags.argmax(axis=1).astype(np.int32)
        gold_tags = None
        if forest is not None and is_train and settings.joint:
            gold_tags = np.where(forest.tags, open_tags, -np.inf).argmax(axis=1).astype(np.int32)
        thresholds = settings.thresholds(is_train)
        nodes = prune_tags(open_tags, thresholds, keep=gold_tags)

        self.head_scores, self._learn_heads = scoring.heads(self.first_tags)
        deps, heads = prune_heads(
            starts,
            self.head_scores,
            thresholds,
            projective=not settings.spanning,
            allowed=None if forest is None else forest.cells,
        )
        lattice = Lattice(starts, *nodes, deps, heads, np.full(len(deps), -1, np.int32))

        self.labelled = None
        if settings.label_k2:
            self.labelled = LabelledArcs(scoring, settings, deps, heads, self.first_tags, forest)
            arcs, labels = self.labelled.arcs, self.labelled.labels
            lattice = replace(
                lattice, arc_deps=deps[arcs], arc_heads=heads[arcs], arc_labels=labels
            )
        self.lattice = lattice
        self._allowed_nodes = None if gold_tags is None or forest is None else forest.tags[nodes]
        self.chart = (
            SpanningChart(lattice, settings.order)
            if settings.spanning
            else Chart(lattice, settings.order, settings.context, keep=self._allowed_nodes)
        )
        self.scores, self._learn_parts = scoring.parts(self.chart)
        self._arc_parts, self._part_arcs = self.chart.slices["arc"], self.chart.parts["arc"][:, 2]
        if self.labelled is not None:
            self.scores[self._arc_parts] += self.labelled.scores[self._part_arcs]
        if forest is not None and not is_train:
            self.scores[self._arc_parts] -= PENALTY * ~self._allowed_arcs(forest)[self._part_arcs]

    def _allowed_arcs(self, forest: Forest) -> Flags:
        lattice = self.lattice
        allowed = forest.cells[block_index(self.starts, lattice.arc_deps, lattice.arc_heads)]
        if self.labelled is not None:
            wanted = forest.labels_of(lattice.arc_deps, lattice.arc_heads)
            allowed &= wanted[np.arange(len(wanted)), lattice.arc_labels] | ~wanted.any(axis=1)
        return allowed

    def arc_probabilities(self, temperature: float) -> Floats:
        return self.chart.arc_marginals(self.scores / np.float32(temperature))

    def learn(self, forest: Forest) -> float:
        """Backpropagate the first pass's losses and log Z(lattice) - log Z(forest)."""
        lattice = self.lattice
        tag_loss, d_tags = row_loss(self.tag_scores, forest.tags)
        self._learn_tags(d_tags)
        head_loss, d_heads = choice_loss(self.head_scores, block_rows(self.starts), forest.cells)
        self._learn_heads(d_heads)
        allowed_nodes = self._allowed_nodes
        if allowed_nodes is None:
            allowed_nodes = np.ones(len(lattice.node_words), bool)
        allowed_arcs, scores = self._allowed_arcs(forest), self.scores.copy()
        scores[self._arc_parts] += self.settings.margin * ~allowed_arcs[self._part_arcs]
        tree_loss, d_parts = self.chart.loss(
            scores, allowed_nodes, allowed_arcs, kind=self.settings.loss
        )
        self._learn_parts(d_parts)
        if self.labelled is not None:
            d_arcs = np.bincount(self._part_arcs, d_parts[self._arc_parts], len(lattice.arc_deps))
            self.labelled.learn(d_arcs.astype(np.float32))
        return tag_loss + head_loss + tree_loss
