"""What a template may ask of a word in a parsed sentence (che2008 §3.2)."""

from collections.abc import Callable, Sequence
from functools import cache, cached_property
from typing import Protocol

import numpy as np
from spacy.strings import get_string_id

from .._arrays import Flags, Hashes, Ints
from .._packing import distinct, hash_columns, mix
from .paths import Walker
from .templates import Templates

_WORD = ("word", "lemma", "tag", "pos", "feats", "label")
_OWN_TREE = (
    *_WORD,
    *(
        f"{other}_{name}"
        for other in ("head", "first", "last", "leftmost", "next")
        for name in _WORD
    ),
    *(
        f"{family}_{name}{suffix}"
        for family in ("child", "sibling")
        for name in ("tags", "labels")
        for suffix in ("", "_nodup", "_set")
    ),
    "suffix",
    "core",
    "marker",
    "particle",
    "pattern",
    "voice",
)
ATTRIBUTES = (*_OWN_TREE, *(f"second_{name}" for name in _OWN_TREE))
# A word has these whatever its tree.
TREELESS = ("word", "lemma", "tag", "pos", "feats", "suffix")
# A longer batch is asked about a stretch at a time, and only that is put in the table.
_WHOLE_TABLE_WORDS = 8000

# Labels of Universal Dependencies, of spaCy's English models and of CoNLL-2009's English.
_CORE = """nsubj nsubj:pass nsubjpass csubj obj dobj iobj dative ccomp xcomp expl cop aux:pass
auxpass obl:agent agent attr acomp SBJ OBJ PRD OPRD LGS"""
_NOUNS = "NOUN PROPN NN NNS NNP NNPS NR NT N n"
_MARKERS = "case mark"
_PARTICLES = "compound:prt prt PRT"
_PASSIVE = "aux:pass auxpass nsubj:pass nsubjpass obl:agent agent LGS"


class Tree:
    """The trees of a batch. Each attribute is worked out when a template first asks for it."""

    def __init__(
        self, word_atom: Callable[[str], Hashes], heads: Ints, labels: Hashes, starts: Ints
    ) -> None:
        self.word_atom, self.heads, self.starts = word_atom, heads, starts
        self.labels = np.ascontiguousarray(labels)
        self.walker = Walker(heads)
        self._atoms = {"label": self.labels}

    def __getitem__(self, name: str) -> Hashes:
        if name not in self._atoms:
            self._atoms[name] = self._compute(name)
        return self._atoms[name]

    def _compute(self, name: str) -> Hashes:
        if name in TREELESS:
            return self.word_atom(name)
        subject, _, rest = name.partition("_")
        if subject == "child":
            return self._of_children(*rest.split("_"))
        if subject == "sibling":
            return np.where(self._is_root, np.uint64(0), self[f"child_{rest}"][self.heads])
        if rest:
            return np.append(self[rest], np.uint64(0))[self._relatives(subject)]
        if name == "core":
            return self._sum_of_children(_CORE, mix(self.labels))
        if name in ("marker", "particle"):
            labels = _MARKERS if name == "marker" else _PARTICLES
            return self._sum_of_children(labels, self["word"])
        if name == "pattern":
            bags = self.walker.inner_bags(np.ascontiguousarray(self["tag"]), 40)
            return mix(self["first_tag"], bags, self["last_tag"])
        # Voice: where auxiliaries head their verbs, as in the papers, the head's lemma tells.
        is_passive = self._sum_of_children(_PASSIVE, self.labels) != 0
        if np.count_nonzero(in_chain := self.labels == _ids("VC")[0]):
            is_passive |= in_chain & _is_among(self["head_lemma"], "be get")
        return (is_passive | (self.labels == _ids("APPO")[0])).astype(np.uint64)

    @cached_property
    def label_types(self) -> tuple[list[int], Ints]:
        """The distinct labels, and each word's index among them."""
        firsts, inverse = distinct(self.labels)
        return self.labels.take(firsts).tolist(), inverse

    @cached_property
    def roots(self) -> Ints:
        """The root above each word, which tells sentences apart."""
        roots = self.heads
        while not np.array_equal(higher := roots[roots], roots):
            roots = higher
        return roots

    @cached_property
    def nominal(self) -> Flags:
        return _is_among(self["pos"], _NOUNS)

    @cached_property
    def _is_root(self) -> Flags:
        return self.heads == np.arange(len(self.heads))

    @cached_property
    def _children(self) -> Ints:
        """All dependents, by head and then in text order."""
        dependents = np.flatnonzero(~self._is_root).astype(np.int32)
        return dependents[np.argsort(self.heads[dependents], kind="stable")]

    def _relatives(self, relation: str) -> Ints:
        """For each word another, or -1. "next" is its first child to the right."""
        if relation == "head":
            return np.where(self._is_root, -1, self.heads)
        if relation in ("first", "last"):
            return self.walker.lefts if relation == "first" else self.walker.rights
        children = self._children
        children = children[(children < self.heads[children]) == (relation == "leftmost")]
        firsts = children[np.diff(self.heads[children], prepend=-1) != 0]
        relatives = np.full_like(self.heads, -1)
        relatives[self.heads[firsts]] = firsts
        return relatives

    def _sum_of_children(self, labels: str, values: Hashes) -> Hashes:
        return self.walker.child_sums(values, self.labels, _ids(labels))

    def _sum_by_head(self, children: Ints, values: Hashes) -> Hashes:
        sums = np.zeros(len(self.heads), np.uint64)
        np.add.at(sums, self.heads[children], values[children])
        return sums

    def _of_children(self, plural: str, style: str = "") -> Hashes:
        values, children = self[plural[:-1]], self._children
        keys = mix(self.heads[children], values[children])
        if style == "set":
            return self._sum_by_head(children[np.unique(keys, return_index=True)[1]], mix(values))
        if style == "nodup":
            children = children[np.diff(keys, prepend=np.uint64(0)) != 0]
        heads = self.heads[children]
        ranks = np.zeros_like(self.heads)
        ranks[children] = np.arange(len(children)) - np.searchsorted(heads, heads)
        return self._sum_by_head(children, mix(values, ranks))


def _is_among(values: Hashes, names: str) -> Flags:
    return np.isin(values, np.array(_ids(names), np.uint64))


@cache
def _ids(names: str) -> list[int]:
    return [get_string_id(name) for name in names.split()]


class Parsed(Protocol):
    """A batch's trees, read only if they are asked for."""

    @property
    def tree(self) -> Tree: ...

    @property
    def second_tree(self) -> Tree: ...


def attribute(parsed: Parsed, name: str) -> Hashes:
    own = name.removeprefix("second_")
    return (parsed.tree if own == name else parsed.second_tree)[own]


class TreeTemplates:
    """Templates over the `ATTRIBUTES` of some slots' words, and some extras."""

    def __init__(
        self, lines: Sequence[str], slots: Sequence[str], extras: Sequence[str], name: str
    ) -> None:
        self.full = full = Templates(lines, slots, ATTRIBUTES, extras, name=name)
        # Compiled again over only what is used, so that no empty columns are built.
        self._templates = Templates(
            lines, slots, sorted(full.used_attributes), sorted(full.used_extras), name=name
        )

    def __len__(self) -> int:
        return len(self._templates)

    def keys(
        self, parsed: Parsed, slots: Ints, extra: Callable[[str], np.ndarray] | None = None
    ) -> Hashes:
        """(rows, templates). `extra` gives an extra's value for each row, by its name."""
        templates, tree = self._templates, parsed.tree
        first, end, starts = 0, len(tree.heads), tree.starts
        columns = [attribute(parsed, name) for name in templates.attributes]
        if end > _WHOLE_TABLE_WORDS and (named := slots[slots >= 0]).size:
            first = max(int(named.min()) - templates.reach, 0)
            end = min(int(named.max()) + templates.reach + 1, end)
            slots, starts = np.maximum(slots - first, -1), starts.clip(first, end) - first
            columns = [column[first:end] for column in columns]
        extras = hash_columns(list(map(extra, templates.extras)), len(slots)) if extra else None
        return templates.features(
            hash_columns(columns, end - first), slots, extras, starts=starts
        ).keys()
