"""What hint templates can name: a guide's tree, pair counts, and clusters of words or vectors."""

from collections.abc import Collection, Mapping
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from spacy.strings import hash_string  # type: ignore[attr-defined]

from ...._arrays import Hashes, Ints
from ...._features.dependency_counts import DependencyCounts
from ...._features.lexicon import Lexicon
from ...._models.encoding.static_vectors import TREE_DEPTH, tree_leaves, type_vectors
from ...._models.sparse.words import COLUMN, attributes_to, word_table
from ...._models.words import Words
from ...._packing import owners
from . import guide_patterns

_PREFIXES = (4, 6, 8)
GUIDE_ATTRIBUTES = ("guide_tag", "guide_pos", "guide_label", "guide_dir")
CLUSTER_ATTRIBUTES = (*(f"cluster{bits}" for bits in _PREFIXES), "cluster")
VECTOR_ATTRIBUTES = (*(f"vector{bits}" for bits in _PREFIXES), "vector")
ATTRIBUTES = (*attributes_to("pos"), *GUIDE_ATTRIBUTES, *CLUSTER_ATTRIBUTES, *VECTOR_ATTRIBUTES)

# zhao2009 table 1: how far the head's and the dependent's words are from the arc's own.
_PAIRS = {
    "pair": (0, 0),
    "pair_before_head": (-1, 0),
    "pair_after_head": (1, 0),
    "pair_before_dep": (0, -1),
    "pair_after_dep": (0, 1),
}
_BUCKETS = (2, 8, 15)  # the least counts of LOW, MID and HIGH
ARC_HINTS = ("pattern", "in_guide", "band", *_PAIRS)
SIBLING_HINTS = ("pattern", "band")
GRANDCHILD_HINTS = ("pattern",)

_ATOMS = {
    "guide": {*GUIDE_ATTRIBUTES, "pattern", "in_guide"},
    "lexicon": {*_PAIRS, "band"},
    "clusters": set(CLUSTER_ATTRIBUTES),
    "vectors": set(VECTOR_ATTRIBUTES),
}


def hints_named(template: str) -> set[str]:
    atoms = {atom.rpartition(".")[2] for atom in template.split()}
    return {hint for hint, own in _ATOMS.items() if atoms & own}


@lru_cache(maxsize=2**14)
def _cluster_row(path: str) -> list[int]:
    return [hash_string(path[:bits]) if path else 0 for bits in (*_PREFIXES, None)]


class HintAtoms:
    """A batch's table of ATTRIBUTES, and its parts' extras. What is not known is zero.

    `attrs` are those of the hint scorer.
    """

    def __init__(
        self, attrs: Mapping[str, Any], words: Words, starts: Ints, is_train: bool
    ) -> None:
        self.starts, self.is_train, self._sentence_of = starts, is_train, owners(starts)
        self.lexicon: Lexicon = attrs["lexicon"]
        self.table = np.zeros((len(words), len(ATTRIBUTES)), np.uint64)
        self.table[:, : COLUMN["tag"]] = word_table(words)[:, : COLUMN["tag"]]
        self.guide: Ints | None = None
        forms, types = words.types
        if guide := attrs["guide"]:
            shifts, labels, upos, xpos = guide(words, starts, is_train).T
            shifts = shifts.view(np.int64)
            heads = np.where(shifts, np.arange(len(words)) + shifts, guide_patterns.ROOT)
            self.guide = heads.astype(np.int32)
            columns = [upos + xpos, np.where(upos, upos, xpos), labels, np.sign(shifts) + 2]
            self._columns(GUIDE_ATTRIBUTES)[:] = np.array(columns, np.uint64).T
        if paths := attrs["clusters"]:
            rows = [_cluster_row(paths.get(form) or paths.get(form.lower())) for form in forms]
            self._columns(CLUSTER_ATTRIBUTES)[:] = np.array(rows, np.uint64)[types]
        if (planes := attrs["vector_tree"]) is not None:
            leaves = tree_leaves(planes, type_vectors(words, planes.shape[1] - 1))[types, None]
            self._columns(VECTOR_ATTRIBUTES)[:] = leaves >> [
                *(TREE_DEPTH - n for n in _PREFIXES),
                0,
            ]

    def _columns(self, names: tuple[str, ...]) -> Hashes:
        first = ATTRIBUTES.index(names[0])
        return self.table[:, first : first + len(names)]

    def arcs(self, heads: Ints, deps: Ints, used: Collection[str]) -> Hashes:
        """ARC_HINTS; the root's head is -1. Only the pairs that are `used` are looked up."""
        extras = np.zeros((len(deps), len(ARC_HINTS)), np.uint64)
        if self.guide is not None:
            extras[:, 0] = guide_patterns.arc_patterns(self.guide, heads, deps)
            extras[:, 1] = extras[:, 0] == guide_patterns.CONSISTENT
        for name, (head_shift, dep_shift) in _PAIRS.items() if self.lexicon else ():
            if name in used or name == "pair":
                ends = self._keys(heads, head_shift), None, self._keys(deps, dep_shift)
                counts, bands = self._look_up(*ends, heads, deps).T
                extras[:, ARC_HINTS.index(name)] = np.digitize(counts, _BUCKETS)
                if name == "pair":
                    extras[:, 2] = bands
        return extras

    def siblings(self, heads: Ints, siblings: Ints, deps: Ints) -> Hashes:
        extras = np.zeros((len(deps), len(SIBLING_HINTS)), np.uint64)
        if self.guide is not None:
            extras[:, 0] = guide_patterns.sibling_patterns(self.guide, heads, siblings, deps)
        if self.lexicon:
            keys = self._keys(heads), self._keys(siblings), self._keys(deps)
            extras[:, 1] = self._look_up(*keys, heads, deps)[:, 1]
        return extras

    def grandchildren(self, grands: Ints, heads: Ints, deps: Ints) -> Hashes:
        extras = np.zeros((len(deps), len(GRANDCHILD_HINTS)), np.uint64)
        if self.guide is not None:
            extras[:, 0] = guide_patterns.grandchild_patterns(self.guide, grands, heads, deps)
        return extras

    def _keys(self, words: Ints, shift: int = 0) -> Hashes:
        """The lexicon's key of a neighbour of each word; 0 if its sentence has none there."""
        keys = np.roll(self.table[:, COLUMN["word"]], -shift)
        if shift:
            keys[self.starts[:-1] if shift < 0 else self.starts[1:] - 1] = 0
        return np.append(keys, np.uint64(0))[words]

    def _look_up(
        self, head_keys: Hashes, middles: Hashes | None, dep_keys: Hashes, heads: Ints, deps: Ints
    ) -> Ints:
        head_is_last = (heads > deps).view(np.uint8)
        if not self.is_train:
            return self.lexicon.counts.look_up(head_keys, middles, dep_keys, head_is_last)
        found = np.zeros((len(deps), 2), np.int32)
        order = np.argsort(self._sentence_of[deps], kind="stable")
        bounds = np.searchsorted(self._sentence_of[deps[order]], range(1, len(self.starts) - 1))
        for counts, rows in zip(self._training_counts, np.split(order, bounds)):
            own = None if middles is None else middles[rows]
            found[rows] = counts.look_up(head_keys[rows], own, dep_keys[rows], head_is_last[rows])
        return found

    @cached_property
    def _training_counts(self) -> list[DependencyCounts]:
        sentences = np.split(self.table[:, COLUMN["word"]], self.starts[1:-1])
        return [self.lexicon.counts_without(words) for words in sentences]
