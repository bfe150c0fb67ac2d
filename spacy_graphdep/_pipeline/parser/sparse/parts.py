"""The features of a chart's parts: which templates go with each kind, and what they may name."""

import re
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ...._arrays import Floats, Hashes, Ints
from ...._decoders.lattice import Lattice
from ...._decoders.parts import BaseChart
from ...._features.between import ARC_EXTRAS
from ...._features.hashing import Features
from ...._features.templates import Templates
from ...._features.weights import HashedWeights
from ...._models.scoring import Scores
from ...._models.sparse.words import COLUMN, Sentences, attributes_to
from ...._packing import block_index

# The slots and extras of each kind of part, in the order of the chart's columns.
PARTS: dict[str, tuple[Sequence[str], Sequence[str]]] = {
    "tag": (("node",), ()),
    "bigram": (("previous", "node"), ()),
    "arc": (("head", "dep"), ARC_EXTRAS),
    "sibling": (("head", "sibling", "dep"), ARC_EXTRAS),
    "grandchild": (("grand", "head", "dep"), ("dir", "gdir", "head_label")),
    "grand_sibling": (("grand", "head", "sibling", "dep"), ("dir", "gdir")),
}
# li2011's version 2 has two more kinds, which take over the templates that name a neighbour's tag.
CONTEXTS = {
    "trigram": ("tag", ("node[-1]", "node", "node[1]")),
    "arc_context": ("arc", ("head", "dep", "head[-1]", "head[1]", "dep[-1]", "dep[1]")),
}
_NEIGHBOURS_TAG = re.compile(r"\[[+-]?1\]\.(tag|pos)\b")


class PartTemplates:
    def __init__(self, lines: Mapping[str, Sequence[str]]) -> None:
        self.version_1 = {kind: _compile(kind, lines[kind], PARTS[kind][0]) for kind in PARTS}
        self.version_2 = dict(self.version_1)
        for kind, (source, slots) in CONTEXTS.items():
            moved = [line for line in lines[source] if _NEIGHBOURS_TAG.search(line)]
            kept = [line for line in lines[source] if line not in moved]
            self.version_2[source] = _compile(source, kept, PARTS[source][0])
            self.version_2[kind] = _compile(source, moved, slots)

    def features(self, chart: BaseChart, sentences: Sentences) -> Iterator[tuple[str, Features]]:
        """`sentences` holds the first pass's best tags."""
        nodes = NodeTable(chart.lattice, sentences, COLUMN["verbform"] + 1)
        compiled = self.version_2 if "trigram" in chart.parts else self.version_1
        for kind, parts in chart.parts.items():
            templates = compiled[kind]
            if len(templates):
                slots = parts[:, : len(templates.slots)]
                extras = _extras(kind, chart, nodes.words(slots), sentences)
                yield kind, nodes.features(templates, slots, extras)


class NodeTable:
    """The nodes follow the words in one table, so that an offset from a node finds a word."""

    def __init__(self, lattice: Lattice, sentences: Sentences, width: int | None = None) -> None:
        self._n_words, self._starts = len(sentences.table), sentences.starts
        nodes = sentences.tag_rows(sentences.table[lattice.node_words], lattice.node_tags)
        self._table = np.vstack([sentences.table[:, :width], nodes[:, :width]])
        self._anchors = np.append(np.arange(self._n_words, dtype=np.int32), lattice.node_words)
        self._word_of = np.append(lattice.node_words, np.int32(-1))

    def words(self, slots: Ints) -> Ints:
        return self._word_of[slots]

    def features(self, templates: Templates, slots: Ints, extras: Hashes | None) -> Features:
        rows = np.where(slots < 0, -1, slots + self._n_words)
        context = {"starts": self._starts, "anchors": self._anchors}
        return templates.features(self._table, rows, extras, **context)


def score_parts(
    chart: BaseChart,
    tag_scores: Floats,
    head_scores: Floats,
    first_pass_weight: float,
    weights: HashedWeights,
    kinds: Sequence[tuple[str, Features]],
    is_train: bool,
) -> Scores:
    """The first pass's evidence, plus the weights of each kind's features."""
    lattice, slices = chart.lattice, chart.slices
    cells = block_index(lattice.starts, lattice.arc_deps, lattice.arc_heads)
    scores = np.zeros(chart.size, np.float32)
    # A weight learned by steps of probability would favour the lowest, which training adds to
    # the lattice only when they are gold.
    scores[slices["tag"]] = first_pass_weight * tag_scores[lattice.node_words, lattice.node_tags]
    scores[slices["arc"]] = first_pass_weight * head_scores[cells][chart.parts["arc"][:, 2]]
    for kind, features in kinds:
        scores[slices[kind]] += weights.scores(features, training=is_train)

    def backprop(gradient: Floats) -> None:
        for kind, features in kinds:
            weights.update(features, gradient[slices[kind]])

    return scores, backprop


def _compile(kind: str, lines: Sequence[str], slots: Sequence[str]) -> Templates:
    extras = PARTS[kind][1]
    sets = [extra for extra in extras if extra == "between.pos"]
    return Templates(lines, slots, attributes_to("verbform"), extras, sets=sets, name=kind)


def _extras(kind: str, chart: BaseChart, words: Ints, sentences: Sentences) -> Hashes | None:
    if kind == "sibling":
        # Distance and what lies between count from the sibling, or from the head if there is none.
        head, sibling, dep = words.T
        return sentences.arc_extras(np.where(sibling < 0, head, sibling), dep)
    if kind in ("arc", "arc_context"):
        return sentences.arc_extras(words[:, 0], words[:, 1])
    if kind in ("grandchild", "grand_sibling"):
        grand, head, dep = words[:, 0], words[:, 1], words[:, -1]
        extras = np.zeros((len(words), len(PARTS[kind][1])), np.uint64)
        extras[:, 0], extras[:, 1] = head < dep, grand < head
        if kind == "grandchild":
            extras[:, 2] = chart.lattice.arc_labels[chart.parts[kind][:, 3]] + 1
        return extras
    return None
