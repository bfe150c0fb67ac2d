"""The dependency labels that a frame component has learned from, and a warning about others."""

import warnings
from typing import Any

import numpy as np
from spacy.attrs import DEP
from spacy.language import Language

from ...models.words import Words
from ..parsing.inventory import ROOT
from ..parsing.trees import SPACE_LABEL

_KEY = "tree_labels"
# Another scheme relabels a good part of the words. A treebank's rare labels are far below this.
FOREIGN_SHARE = 0.05


def _count_labels(words: Words) -> dict[str, int]:
    keys, firsts, counts = np.unique(words.columns([DEP]), return_index=True, return_counts=True)
    labels = words.strings(keys, words.word_docs[firsts])
    # The parser gives these two whatever its treebank.
    return {k: n for k, n in zip(labels, counts.tolist()) if k not in ("", ROOT, SPACE_LABEL)}


def _base(label: str) -> str:
    """`obl:agent` is no sign of another scheme to a component that knows `obl`."""
    return label.partition(":")[0]


class TreeReader:
    """For a component whose features read the labels of a Doc's tree."""

    cfg: dict[str, Any]
    name: str
    _nlp: Language
    _has_warned = False

    def note_tree_labels(self, words: Words) -> None:
        self.cfg[_KEY] = sorted({*_count_labels(words), *self.cfg.get(_KEY, ())})

    def warn_of_foreign_labels(self, words: Words) -> None:
        """Once in a component's life."""
        known = set(map(_base, self.cfg[_KEY] if _KEY in self.cfg else self._parser_labels()))
        if self._has_warned or not known:
            return
        foreign = {k: n for k, n in _count_labels(words).items() if _base(k) not in known}
        if sum(foreign.values()) >= FOREIGN_SHARE * len(words):
            self._has_warned = True
            warnings.warn(
                f"'{self.name}' was not trained on the dependency labels "
                f"{', '.join(sorted(foreign))}, so its frames may be wrong. Beside a parser of "
                "another scheme, use the component graphdep_frames, which parses privately.",
                stacklevel=2,
            )

    def _parser_labels(self) -> list[str]:
        """A component that was saved without its labels has those of its own pipeline's parser."""
        parsers = (pipe for _, pipe in self._nlp.components if hasattr(pipe, "search_again"))
        return [label for parser in parsers for label in getattr(parser, "labels", ())]
