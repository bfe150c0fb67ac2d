"""Jackknifing: a model fitted at initialisation, beside copies that each miss a fold of the data.

A later stage that learns from this one's output must see the mistakes that it makes on new text
(li2011 section 4.2). So each training sentence is answered by the copy that never saw it.
"""

import copy
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ..._arrays import Flags, Hashes, Ints
from ..._errors import GraphdepError
from ..._features.weights import Weights
from ..._packing import owners
from .words import COLUMN, Sentences

WORDS_PER_STEP = 300
MIN_STEPS = 60  # a tiny corpus gets more epochs


@dataclass(frozen=True)
class Jackknifing:
    folds: int
    epochs: int

    def __post_init__(self) -> None:
        if self.folds < 0 or self.folds == 1 or self.epochs < 1:
            raise GraphdepError(
                f"Bad {self}: use 2 folds or more (or 0 for no jackknifing), and 1 epoch or more."
            )


class Folded[Table: Weights]:
    """Only `whole` is saved, so a model that was loaded and not initialised has no folds.

    Such a model `is_open`: updates teach it, which they must not do to one that was just fitted.
    """

    def __init__(self, whole: Table, settings: Jackknifing) -> None:
        self.whole, self.settings = whole, settings
        self.reopen()

    def reopen(self) -> None:
        self.partial: list[Table] = []
        self.is_open = True

    def fit(
        self,
        corpus: Sentences,
        learn: Callable[[Sentences, Ints, list[Table]], None],
        taught: Flags | None = None,
        choices: Hashes | None = None,
    ) -> None:
        """`learn` gets a batch, its words' places in the corpus, and the tables to update.

        It is spared the sentences that have no `taught` word, and repeated ones, unless their
        words' `choices` differ.
        """
        self.is_open = False
        self.partial = [copy.deepcopy(self.whole) for _ in range(self.settings.folds)]
        # A corpus may hold each sentence twice, alone and in its paragraph.
        useful = np.unique(owners(corpus.starts)[slice(None) if taught is None else taught])
        kept = useful[np.unique(_fingerprints(corpus, choices)[useful], return_index=True)[1]]
        folds = [kept[members] for members in self._members(_fingerprints(corpus)[kept])]
        steps = epochs = 0
        while len(useful) and (epochs < self.settings.epochs or steps < MIN_STEPS):
            batches = [
                (fold, batch)
                for fold, members in enumerate(folds)
                for batch in corpus.batches(np.random.permutation(members), WORDS_PER_STEP)
            ]
            for place in np.random.permutation(len(batches)):
                fold, batch = batches[place]
                tables = [self.whole, *self.partial[:fold], *self.partial[fold + 1 :]]
                learn(*corpus.select(batch), tables)
                for table in tables:
                    table.finish_update()
            steps, epochs = steps + len(batches), epochs + 1
        for table in (self.whole, *self.partial):
            table.settle()

    def answerers(self, sentences: Sentences, held_out: bool) -> Iterator[tuple[Table, Ints]]:
        """Each table, with the numbers of the sentences that it should answer."""
        if held_out and self.partial:
            yield from zip(self.partial, self._members(_fingerprints(sentences)))
        else:
            yield self.whole, np.arange(len(sentences), dtype=np.int32)

    def _members(self, fingerprints: Hashes) -> list[Ints]:
        count = max(len(self.partial), 1)
        folds = (fingerprints >> np.uint64(32)) % np.uint64(count)
        return [np.flatnonzero(folds == fold).astype(np.int32) for fold in range(count)]


def _fingerprints(sentences: Sentences, marks: Hashes | None = None) -> Hashes:
    """A hash of each sentence's words, which finds its fold in any batch."""
    positions = np.arange(len(sentences.table)) - sentences.starts[owners(sentences.starts)]
    forms = sentences.table[:, COLUMN["form"]]
    terms = (forms if marks is None else forms ^ marks) * (2 * positions + 1).astype(np.uint64)
    return np.diff(np.concatenate([np.zeros(1, np.uint64), np.cumsum(terms)])[sentences.starts])
