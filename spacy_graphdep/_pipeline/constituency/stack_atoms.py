"""What a template may ask of a shift-reduce parser's state (zhu2013 tables 1 and 3)."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._arrays import Hashes, Ints
from ..._decoders.transitions import ITEMS, SLOTS, WORD
from ..._features.dependency_counts import DependencyCounts
from ..._features.hashing import Features
from ..._features.stack_shapes import LENGTH_EXTRAS, SHAPE_SLOTS, TREE_EXTRAS, StateReader
from ..._features.templates import Templates
from ..._features.tree_atoms import Tree
from ..._packing import hash_columns

# `next` heads the largest dependency subtree that starts at the queue's front.
_SLOTS = [*SLOTS, "next"]
_COLUMN = {name: column for column, name in enumerate(_SLOTS)}
_WORD_ATTRIBUTES = ("word", "tag")
_TREE_ATTRIBUTES = {"dep": "label", "child_deps": "child_labels_set"}
# f_L or f_R of table 3, as (head, its previous dependent on that side, dependent).
_LEXICAL = {
    **{
        f"f{side}({first},{last})": (first, None, last) if side == "L" else (last, None, first)
        for first, last in (("s1", "s0"), ("s1", "q0"), ("s0", "q0"))
        for side in "LR"
    },
    "fL(s1,s1rd,s0)": ("s1", "s1rd", "s0"),
    "fR(s1,s0ld,s0)": ("s0", "s0ld", "s1"),
    "fL(s0,s0rd,q0)": ("s0", "s0rd", "q0"),
    "fR(s0,NONE,q0)": ("q0", "NONE", "s0"),
}
_EXTRAS = [*(f"{item}.label" for item in ITEMS), *LENGTH_EXTRAS, *TREE_EXTRAS, *_LEXICAL]
_SHAPE_COLUMNS = [_COLUMN[name] for name in SHAPE_SLOTS]


def stack_templates(lines: Sequence[str]) -> Templates:
    return Templates(lines, _SLOTS, [*_WORD_ATTRIBUTES, *_TREE_ATTRIBUTES], _EXTRAS, name="state")


class StateKeys(NamedTuple):
    """From states to their (states, templates) of keys."""

    reader: StateReader
    features: Features
    add_lexicon: Callable[[Ints, Hashes], None] | None  # sets more extras, given the slots

    def __call__(self, states: Ints) -> Hashes:
        slots, extras = self.reader.read(states)
        if self.add_lexicon:
            self.add_lexicon(slots, extras)
        return self.features.keys_of(slots, extras)


class StackAtoms:
    """The atoms of a batch's states. The dependency tree is read only if a template asks for it.

    `own_counts` stands in for the lexicon's `counts` in the sentences that it was counted from,
    each given by its first word.
    """

    def __init__(
        self,
        words: Hashes,
        tags: Hashes,
        starts: Ints,
        read_tree: Callable[[], Tree],
        counts: DependencyCounts | None,
        own_counts: Mapping[int, DependencyCounts],
    ) -> None:
        self.starts, self.counts, self._own_counts = starts, counts, own_counts
        self._read_tree, self._words, self._tags = read_tree, words, tags

    def keys_for(self, templates: Templates) -> StateKeys:
        extras_used = templates.used_extras
        needs_tree = "next" in templates.used_slots or not extras_used.isdisjoint(TREE_EXTRAS)
        reader = StateReader(self._tags, _SHAPE_COLUMNS, len(SLOTS), len(ITEMS), len(_EXTRAS), WORD)
        if needs_tree:
            reader.set_tree(self._tree.heads, self._tree.walker.lefts, self._tree.walker.rights)
        columns = [self._words, self._tags]
        for name, source in _TREE_ATTRIBUTES.items():
            is_used = name in templates.used_attributes  # else any column will do
            columns.append(self._tree[source] if is_used else self._tags)
        features = templates.features(hash_columns(columns, len(self._tags)), starts=self.starts)
        lexical = [(_EXTRAS.index(name), name) for name in extras_used.intersection(_LEXICAL)]
        if not lexical:
            return StateKeys(reader, features, None)
        words = np.append(self._words, np.uint64(0))  # the last answers for a slot that is empty

        def add_lexicon(slots: Ints, extras: Hashes) -> None:
            for column, name in lexical:
                extras[:, column] = self._bands(name, words, lambda slot: slots[:, _COLUMN[slot]])

        return StateKeys(reader, features, add_lexicon)

    def _bands(self, name: str, words: Hashes, at: Callable[[str], Ints]) -> np.ndarray:
        head, sibling, dependent = _LEXICAL[name]
        heads, deps = words[at(head)], words[at(dependent)]
        siblings = None
        if sibling is not None:
            siblings = np.zeros_like(heads) if sibling == "NONE" else words[at(sibling)]
        head_is_last = np.full(len(heads), name[1] == "R", np.uint8)
        if self.counts is None:
            return np.zeros_like(heads)
        bands = self.counts.look_up(heads, siblings, deps, head_is_last)[:, 1]
        if self._own_counts:
            firsts = self.starts[np.searchsorted(self.starts, at("s0"), side="right") - 1]
            for first in self._own_counts.keys() & set(firsts.tolist()):
                rows = firsts == first
                some = None if siblings is None else siblings[rows]
                found = self._own_counts[first].look_up(
                    heads[rows], some, deps[rows], head_is_last[rows]
                )
                bands[rows] = found[:, 1]
        return bands

    @cached_property
    def _tree(self) -> Tree:
        return self._read_tree()
