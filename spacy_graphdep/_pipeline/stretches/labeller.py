"""What the two components share: BIO classes for words, their loss, and the best sequence."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from spacy.attrs import LEMMA, POS, TAG
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example, validate_get_examples

from ..._annotations.supersenses import UNKNOWN, Stretch
from ..._arrays import Flags, Ints
from ..._decoders.sequences import best_sequence
from ..._models.losses import class_loss
from ..._models.numerics.blas import one_thread
from ..._models.params import resize_output
from ..._models.words import Words
from ..alignment import WordAlignment
from ..component import Component
from ..parser.sentences import SENTENCE_COLUMNS, find_sentences


class Found(NamedTuple):
    """Each stretch's first token and end in the batch, and its label."""

    words: Words
    starts: Ints
    ends: Ints
    labels: Ints


class StretchLabeller(Component):
    """Class 0 is outside any stretch; 2k + 1 begins one of label k, and 2k + 2 goes on with it."""

    @abstractmethod
    def _stretches(self, doc: Doc) -> list[Stretch]:
        """Those of a gold Doc, with the label UNKNOWN where nobody annotated it."""

    def _taken(self, words: Words) -> Flags | None:
        """The words that no new stretch may hold."""
        return None

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        labels: Sequence[str] | None = None,
    ) -> None:
        validate_get_examples(get_examples, f"{type(self).__name__}.initialize")
        examples = list(get_examples())
        seen = {label for eg in examples for _, _, label in self._stretches(eg.reference)}
        self.cfg["labels"] = sorted({*seen, *self._initial_labels(labels)} - {UNKNOWN})
        self._restore()
        sample = Words(eg.predicted for eg in examples[:10])
        self.model.initialize(X=sample, Y=2 * len(self.labels) + 1)

    def _add_labels(self, labels: Sequence[str]) -> None:
        self.cfg["labels"] = [*self.labels, *labels]
        self._restore()
        resize_output(self.model, 2 * len(self.labels) + 1)

    def _restore(self) -> None:
        self._intern(self.labels)

    def predict(self, docs: Iterable[Doc]) -> Found:
        self._require_trained()
        words = Words(docs, [LEMMA, POS, TAG, *SENTENCE_COLUMNS])
        if not len(words):
            return Found(words, words.tokens, words.tokens, words.tokens)
        with one_thread():
            scores = self.model.predict(words)
        if (taken := self._taken(words)) is not None:
            scores[taken, 1:] = -np.inf
        sentences = find_sentences(words)
        classes = best_sequence(scores, sentences)
        goes_on = (classes > 0) & (classes % 2 == 0)
        firsts = (classes % 2).nonzero()[0]
        lasts = ((classes > 0) & ~np.append(goes_on[1:], False)).nonzero()[0]
        return Found(words, words.tokens[firsts], words.tokens[lasts] + 1, classes[firsts] // 2)

    def _learn(self, words: Words, examples: list[Example]) -> float:
        truths = self._truths(WordAlignment(words, examples))
        scores, backprop = self.model.begin_update(words)
        loss, d_scores = class_loss(scores, truths)
        backprop(d_scores)
        return loss

    def _truths(self, alignment: WordAlignment) -> Ints:
        """Each word's class, or -1 where it is unknown."""
        gold = alignment.gold
        stretches = [
            (base + start, base + end, label)
            for doc, base in zip(gold.docs, gold.token_starts.tolist())
            for start, end, label in self._stretches(doc)
        ]
        self._add_unknown(label for _, _, label in stretches if label != UNKNOWN)
        numbers = {label: number for number, label in enumerate(self.labels)}
        classes = np.zeros(len(gold) + 1, np.int32)
        for start, end, label in stretches:
            first, last = gold.tokens.searchsorted([start, end])
            classes[first:last] = -1 if label == UNKNOWN else 2 * numbers[label] + 2
            classes[first : min(first + 1, last)] -= label != UNKNOWN
        classes[-1] = -1  # for the words that do not align
        return classes[alignment.to_gold]
