"""Senses as a pipeline of the first release chooses them: among those seen with the lemma."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from .candidates import NO_CANDIDATE, Candidates
from .context import Context


class ReleasedInventory:
    """`lemmas` and `forms` have [label, count] for each word's senses in training.

    `aliases` has a word's first roleset by part of speech, and under "" its first of all.
    """

    def __init__(self, tables: dict[str, Any], labels: dict[str, int]) -> None:
        self._tables, self._labels, self._names = tables, labels, list(labels)

    def candidates(self, context: Context, rows: slice = slice(None)) -> Candidates:
        spellings = context.spellings[rows]
        seen = [
            self._tables["lemmas"].get(lemma or form)
            or self._tables["forms"].get(form)
            or [(-1, 1)]
            for lemma, form, _ in spellings
        ]
        lengths = list(map(len, seen))
        filled = np.arange(max(lengths, default=1)) < np.array(lengths)[:, None]
        pairs = np.fromiter(chain.from_iterable(chain.from_iterable(seen)), np.int32)
        labels = np.full(filled.shape, -1, np.int32)
        priors = np.full(filled.shape, NO_CANDIDATE)
        labels[filled], priors[filled] = pairs[::2], np.log(pairs[1::2])

        def senses(columns: list[int]) -> list[str | None]:
            chosen = labels[np.arange(len(columns)), columns].tolist()
            return [
                self._names[label] if label >= 0 else self._first_roleset(lemma or form, pos)
                for label, (lemma, form, pos) in zip(chosen, spellings)
            ]

        return Candidates(labels, priors, senses)

    def is_closed(self, pos: str) -> bool:
        return False

    def offer(self, context: Context, senses: Sequence[str]) -> None:
        """Make each sense a candidate of its word. A new one starts level with the commonest."""
        for (lemma, form, _), sense in zip(context.spellings, senses):
            for key, word in (("lemmas", lemma or form), ("forms", form)) if sense else ():
                seen = self._tables[key].setdefault(word, [])
                if self._labels[sense] not in dict(seen):
                    seen.append([self._labels[sense], seen[0][1] if seen else 1])

    def _first_roleset(self, lemma: str, pos: str) -> str | None:
        by_pos = self._tables["aliases"].get(lemma, {})
        return by_pos.get(pos, by_pos.get(""))
