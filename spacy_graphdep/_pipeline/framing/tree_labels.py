"""The dependency labels that a frame component has learned from, and a warning about others."""

import warnings
from functools import lru_cache
from typing import Any

import numpy as np
from spacy.attrs import DEP
from spacy.strings import get_string_id

from ..._models.words import Words
from ..parser.inventory import ROOT
from ..parser.trees import SPACE_LABEL
from ..syntax import Syntax

_KEY = "tree_labels"
# Another scheme relabels a good part of the words. A treebank's rare labels are far below this.
FOREIGN_SHARE = 0.05


def _count_labels(words: Words) -> dict[str, int]:
    labels, inverse = words.distinct_strings(words.columns([DEP])[:, 0])
    counts = zip(labels, np.bincount(inverse).tolist())
    # The parser gives these two whatever its treebank.
    return {label: count for label, count in counts if label not in ("", ROOT, SPACE_LABEL)}


@lru_cache(maxsize=8)
def _hashes(*labels: str) -> frozenset[int]:
    return frozenset(map(get_string_id, (*labels, ROOT)))


def _base(label: str) -> str:
    """`obl:agent` is no sign of another scheme to a component that knows `obl`."""
    return label.partition(":")[0]


class TreeReader:
    """For a component whose features read the labels of a Doc's tree."""

    cfg: dict[str, Any]
    name: str
    _has_warned = False

    def _note_tree_labels(self, words: Words) -> None:
        self.cfg[_KEY] = sorted({*_count_labels(words), *self.cfg.get(_KEY, ())})

    def _warn_of_foreign_labels(self, syntax: Syntax) -> None:
        """Once in a component's life."""
        known = self.cfg.get(_KEY)
        if self._has_warned or not known:
            return
        if _hashes(*known).issuperset(syntax.tree.label_types[0]):
            return
        counts = _count_labels(syntax.words)
        bases = set(map(_base, known))
        foreign = [label for label in counts if _base(label) not in bases]
        if sum(map(counts.__getitem__, foreign)) >= FOREIGN_SHARE * len(syntax.words):
            self._has_warned = True
            warnings.warn(
                f"'{self.name}' was not trained on the dependency labels "
                f"{', '.join(sorted(foreign))}, so its frames may be wrong. Beside a parser of "
                "another scheme, use the component graphdep_frames, which parses privately.",
                stacklevel=2,
            )
