"""The dependency labels that a frame component has learned from, and a warning about others."""

import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np
from spacy.attrs import DEP
from spacy.language import Language
from spacy.tokens import Doc

from ...models.words import Words
from ..parsing.inventory import ROOT
from ..parsing.trees import SPACE_LABEL

_KEY = "tree_labels"


def _labels(docs: Iterable[Doc]) -> set[str]:
    words = Words(docs)
    keys, firsts = np.unique(words.columns([DEP])[:, 0], return_index=True)
    # The parser gives these two whatever its treebank.
    return set(words.strings(keys, words.word_docs[firsts])) - {"", ROOT, SPACE_LABEL}


class TreeReader:
    """For a component whose features read the labels of a Doc's tree."""

    cfg: dict[str, Any]
    name: str
    _nlp: Language
    _reported: frozenset[str] = frozenset()

    def note_tree_labels(self, docs: Iterable[Doc]) -> None:
        self.cfg[_KEY] = sorted(_labels(docs).union(self.cfg.get(_KEY, ())))

    def warn_of_new_labels(self, docs: Iterable[Doc]) -> None:
        """Each label is reported once."""
        known = self.cfg[_KEY] if _KEY in self.cfg else self._parser_labels()
        if known and (new := _labels(docs) - self._reported.union(known)):
            self._reported |= new
            warnings.warn(
                f"'{self.name}' was not trained on the dependency labels {', '.join(sorted(new))}"
                ", so its frames may be wrong. Beside a parser of another scheme, use the "
                "component graphdep_frames, which parses privately.",
                stacklevel=2,
            )

    def _parser_labels(self) -> list[str]:
        """A component that was saved without its labels has those of its own pipeline's parser."""
        parsers = (pipe for _, pipe in self._nlp.components if hasattr(pipe, "search_again"))
        return [label for parser in parsers for label in getattr(parser, "labels", ())]
