"""The features of an arc's label (che2009 section 2.1), and of its relabelling (che2008 2.3)."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...._arrays import Hashes, Ints
from ...._features.between import ARC_EXTRAS
from ...._features.templates import Templates
from ...._models.sparse.words import COLUMN, Sentences, attributes_to

_FAMILY = ("grand", "head", "dep", "before", "after", "first", "last")


class LabelTemplates:
    def __init__(self, lines: Mapping[str, Sequence[str]]) -> None:
        on_words, on_trees = attributes_to("verbform"), attributes_to("label")
        self.label = Templates(lines["label"], ("head", "dep"), on_words, ARC_EXTRAS, name="label")
        self.relabel = Templates(lines["relabel"], _FAMILY, on_trees, ARC_EXTRAS, name="relabel")
        self.child = Templates(
            lines["child"], ("head", "dep", "child"), on_trees, ("dir", "child_dir"), name="child"
        )
        self._joins_both_ends = np.array(
            [all(_names(line, slot) for slot in ("head", "dep")) for line in lines["label"]], bool
        )

    def arc_keys(self, sentences: Sentences, heads: Ints, deps: Ints, bigrams: bool) -> Hashes:
        heads = np.where(heads == deps, -1, heads)
        keys = self.label.keys(
            sentences.table[:, : len(self.label.attributes)],
            np.column_stack([heads, deps]),
            sentences.arc_extras(heads, deps),
            starts=sentences.starts,
        )
        return keys if bigrams else keys[:, ~self._joins_both_ends]

    def tree_keys(
        self, sentences: Sentences, heads: Ints, labels: Ints
    ) -> tuple[Hashes, Hashes, Ints]:
        """A row of keys for each word; then one for each child, and whose child that is."""
        table, words = sentences.table.copy(), np.arange(len(heads), dtype=np.int32)
        table[:, COLUMN["label"]] = labels + 1
        heads = np.where(heads == words, -1, heads)
        children = words[heads >= 0]
        children = children[np.argsort(heads[children], kind="stable")]
        parents = heads[children]
        family = np.full((len(words), len(_FAMILY)), -1, np.int32)
        grand, head, dep, before, after, first, last = family.T
        head[:], dep[:], grand[children] = heads, words, heads[parents]
        paired = np.flatnonzero(parents[1:] == parents[:-1])
        before[children[paired + 1]] = children[paired]
        after[children[paired]] = children[paired + 1]
        for end, sibling in ((first, before), (last, after)):
            outermost = children[sibling[children] < 0]
            end[heads[outermost]] = outermost
        extras = sentences.arc_extras(heads, words)
        slots = np.column_stack([heads[parents], parents, children])
        directions = np.column_stack([extras[parents, 0], extras[children, 0]])
        return (
            self.relabel.keys(table, family, extras, starts=sentences.starts),
            self.child.keys(table, slots, directions, starts=sentences.starts),
            parents,
        )


def _names(line: str, slot: str) -> bool:
    return any(atom.startswith((f"{slot}.", f"{slot}[")) for atom in line.split())
