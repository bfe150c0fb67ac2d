"""What a template may ask of a shift-reduce parser's state (zhu2013 tables 1 and 3)."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property

import numpy as np

from ..arrays import Hashes, Ints
from ..decoders.transitions import ITEMS, SLOTS, WORD
from .dependency_counts import DependencyCounts
from .templates import Templates
from .tree_atoms import Tree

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
_LINKS = {"s0.link", "s1.link", "next.link"}
_EXTRAS = [
    *(f"{item}.label" for item in ITEMS),
    *(f"{item}.{name}" for item in ("s0", "s1") for name in ("length", "waiting")),
    *sorted(_LINKS),
    *_LEXICAL,
]
_LENGTH_STEPS = np.array([1, 2, 3, 4, 6, 9, 15, 25])


def stack_templates(lines: Sequence[str]) -> Templates:
    return Templates(lines, _SLOTS, [*_WORD_ATTRIBUTES, *_TREE_ATTRIBUTES], _EXTRAS, name="state")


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
        self._read_tree = read_tree
        # The last entry answers for a slot that is empty.
        self._words, self._tags = (np.append(atoms, np.uint64(0)) for atoms in (words, tags))
        self._tables: dict[Templates, Hashes] = {}

    def keys(self, templates: Templates, states: Ints) -> Hashes:
        """(states, templates) of keys."""
        slots = states[:, : len(_SLOTS)].copy()
        needs_next = "next" in templates.used_slots or not _LINKS.isdisjoint(templates.used_extras)
        slots[:, -1] = self._next[slots[:, _COLUMN["q0"]]] if needs_next else -1
        extras = np.zeros((len(states), len(_EXTRAS)), np.uint64)
        # A word on the stack has its tag for a label.
        labels = states[:, len(SLOTS) :].astype(np.uint64)
        extras[:, : len(ITEMS)] = np.where(
            labels == WORD, self._tags[states[:, : len(ITEMS)]], labels
        )
        for column, name in enumerate(_EXTRAS[len(ITEMS) :], len(ITEMS)):
            if name in templates.used_extras:
                extras[:, column] = self._extra(name, slots)
        return templates.keys(self._table(templates), slots, extras, starts=self.starts)

    def _table(self, templates: Templates) -> Hashes:
        if templates not in self._tables:
            columns = [self._words[:-1], self._tags[:-1]]
            for name, source in _TREE_ATTRIBUTES.items():
                is_used = name in templates.used_attributes
                columns.append(self._tree[source] if is_used else np.zeros_like(columns[0]))
            self._tables[templates] = np.column_stack(columns)
        return self._tables[templates]

    def _extra(self, name: str, slots: Ints) -> np.ndarray:
        def at(slot: str) -> Ints:
            return slots[:, _COLUMN[slot]]

        if name in _LEXICAL:
            return self._bands(name, at)
        item, attribute = name.split(".")
        if attribute == "link":
            return self._link(at(item), at)
        first, last = at(f"{item}first"), at(f"{item}last")
        if attribute == "length":
            return np.searchsorted(_LENGTH_STEPS, last - first + 1)
        # Whether the head word's subtree starts before, at or after the item; and so for its end.
        walker = self._tree.walker
        lefts, rights = walker.lefts[at(item)], walker.rights[at(item)]
        return (3 * np.sign(lefts - first) + np.sign(rights - last) + 5) * (first >= 0)

    def _link(self, words: Ints, at: Callable[[str], Ints]) -> Ints:
        """Where each word's head is: in which item, and whether it is that item's head word."""
        heads = self._tree.heads[words]
        place = (heads > at("s0last")) * np.int32(1)
        for edge in ("s2first", "s1first", "s0first"):
            place += heads >= at(edge)
        is_named = (heads == at("s0")) | (heads == at("s1")) | (heads == at("s2"))
        is_named |= heads == at("next")
        return np.where(heads == words, 1, 2 + 2 * place + is_named) * (words >= 0)

    def _bands(self, name: str, at: Callable[[str], Ints]) -> np.ndarray:
        head, sibling, dependent = _LEXICAL[name]
        heads, deps = self._words[at(head)], self._words[at(dependent)]
        siblings = None
        if sibling is not None:
            siblings = np.zeros_like(heads) if sibling == "NONE" else self._words[at(sibling)]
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

    @cached_property
    def _next(self) -> Ints:
        lefts, rights = self._tree.walker.lefts, self._tree.walker.rights
        tops = np.append(np.arange(len(lefts), dtype=np.int32), np.int32(-1))
        by_size = np.argsort(rights - lefts, kind="stable")
        tops[lefts[by_size]] = by_size  # the last assignment, of the largest subtree, stays
        return tops
