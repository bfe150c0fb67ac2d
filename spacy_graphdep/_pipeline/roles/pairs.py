"""Each predicate's candidate arguments, and what a template may ask of a pair (che2008 §3.4)."""

from collections.abc import Sequence

import numpy as np

from ..._arrays import Hashes, Ints
from ..._features.tree_atoms import Parsed, TreeTemplates
from ..._packing import columns_of, mix, owners
from .role_rows import distance_steps

# No argument's head is looked for further from its predicate than this many words.
MAX_DISTANCE = 150

_OF_PATHS = (
    *(
        f"{half}{name}_path"
        for half in ("", "up_", "down_")
        for name in ("label", "tag", "pos", "lemma")
    ),
    "shape",
    "path_length",
    "up_length",
    "down_length",
    "family",
    "top_lemma",
    "top_core",
)
EXTRAS = (
    "sense",
    "signature",
    "side",
    "dist",
    *_OF_PATHS,
    *(f"second_{name}" for name in _OF_PATHS),
)


def role_templates(lines: Sequence[str]) -> TreeTemplates:
    return TreeTemplates(lines, ("pred", "arg"), EXTRAS, "role")


class RolePairs:
    """A row for each predicate and candidate, by predicate and then in text order.

    A path runs up from the predicate to the top word that both share, then down to the candidate.
    """

    def __init__(
        self,
        parsed: Parsed,
        predicates: Ints,
        atoms: dict[str, Hashes],
        max_up: int,
        max_down: int,
        skipped: Sequence[int] = (),
    ) -> None:
        """`skipped` has the hashes of the dependency labels whose words are no candidates."""
        self.parsed, self.predicates, self.atoms, tree = parsed, predicates, atoms, parsed.tree
        self.starts, self.arguments = tree.walker.neighbours(
            predicates, max_up, max_down, MAX_DISTANCE, tree.labels, skipped
        )
        self.frames = owners(self.starts)
        self.origins = predicates.take(self.frames)
        self._paths: dict[tuple[bool, str], list[Hashes]] = {}

    def find(self, frames: np.ndarray, arguments: np.ndarray) -> np.ndarray:
        """The rows of some pairs; -1 where a word is no candidate."""
        width = len(self.parsed.tree.heads)
        keys = np.append(self.frames.astype(np.int64) * width + self.arguments, 2**62)
        wanted = frames * width + arguments
        rows = np.searchsorted(keys, wanted)
        return np.where(keys[rows] == wanted, rows, -1)

    def keys(self, templates: TreeTemplates) -> Hashes:
        slots = columns_of(self.origins, self.arguments)
        return templates.keys(self.parsed, slots, self._extra)

    def _extra(self, name: str) -> np.ndarray:
        if name in self.atoms:
            return self.atoms[name].take(self.frames)
        if name in ("side", "dist"):
            offsets = self.arguments - self.origins
            return distance_steps(offsets if name == "dist" else np.sign(offsets))
        own = name.removeprefix("second_")
        return self._of_path(own, own != name)

    def _of_path(self, name: str, second: bool) -> np.ndarray:
        tree = self.parsed.second_tree if second else self.parsed.tree
        value = name.split("_")[-2] if name.endswith("_path") else "label"
        if (second, value) not in self._paths:
            values = np.ascontiguousarray(tree[value])
            paths = tree.walker.paths(self.origins, self.arguments, values)
            self._paths[second, value] = list(paths.T)
        ups, downs, upward, downward, tops = self._paths[second, value]
        if name.startswith("top_"):
            return tree[name.removeprefix("top_")].take(tops.view(np.int64))
        if name.endswith("_path"):
            # Labels belong to the arcs, so the top word's is no part of the path.
            top = np.zeros(len(tops), np.uint64) if value == "label" else tree[value][tops]
            halves = {"up": [upward], "down": [downward]}.get(
                name.split("_")[0], [upward, downward]
            )
            return mix(*halves, top)
        if name == "family":
            # Self, child, descendant, parent, sibling, ancestor, or none of those.
            kin = np.array([[0, 1, 2], [3, 4, 6], [5, 6, 6]])
            return kin[np.minimum(ups, 2), np.minimum(downs, 2)]
        if name == "shape":
            return mix(ups, downs)
        return ups + downs if name == "path_length" else ups if name == "up_length" else downs
