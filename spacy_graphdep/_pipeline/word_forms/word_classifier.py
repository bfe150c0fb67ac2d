"""What the morphologizer and the lemmatizer share: a class for each word, from an encoder.

They are spaCy's components, with its labels and files, but run on arrays and on plain forms.
"""

from abc import abstractmethod
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np
from spacy.tokens import Doc
from spacy.training import Example
from thinc.api import Config

from ..._arrays import Flags, Hashes
from ..._errors import GraphdepError
from ..._models.losses import row_loss
from ..._models.params import param
from ..._models.words import Words, write_columns
from ..alignment import WordAlignment
from ..component import WordLearner, own_encoder, untrained

DEFAULT_MODEL = Config().from_str(f"""
[model]
@architectures = "graphdep.WordClassifier.v1"
rank = 96
{own_encoder("model.tok2vec")}
""")["model"]


class FormLearner(WordLearner):
    """Knows when it rehearses, since the pipeline's own guesses must add no labels or lemmas."""

    _is_rehearsing = False

    def rehearse(self, examples: Iterable[Example], **settings: Any) -> dict[str, float]:
        self._is_rehearsing = True
        try:
            return super().rehearse(examples, **settings)
        finally:
            self._is_rehearsing = False


class WordClassifier(FormLearner):
    """Training and annotation for a component that gives each word one class."""

    attribute: int
    labels: Any

    @abstractmethod
    def _truths(self, alignment: WordAlignment) -> Flags:
        """(words, classes): the right ones, which are none where there is nothing to learn."""

    @property
    def _is_trained(self) -> bool:
        return bool(self.model.layers[-1].has_param("W"))

    def _require_trained(self) -> None:
        if not self._is_trained:
            raise untrained(self.name)

    def from_bytes(self, bytes_data: bytes, *, exclude: Iterable[str] = ()) -> Any:
        return self._load(super().from_bytes, bytes_data, list(exclude), f"'{self.name}'")  # type: ignore[misc]

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> Any:
        return self._load(super().from_disk, Path(path), list(exclude), f"'{self.name}' in {path}")  # type: ignore[misc]

    def _load(self, load: Callable, source: Any, exclude: list[str], place: str) -> Any:
        """spaCy's loaders pass over a missing part, and check none against the others."""
        try:
            load(source, exclude=exclude)
            if not {"cfg", "model", "trees"}.intersection(exclude):
                self._check_parts()
        except GraphdepError as error:
            raise GraphdepError(f"Cannot load {place}. {error}") from error
        except (OSError, ValueError, KeyError, TypeError) as error:
            cause = " ".join(str(error).split())[:200] or type(error).__name__
            raise GraphdepError(
                f"The saved component {place} is damaged ({cause}): restore the pipeline from a "
                "copy, or train it again."
            ) from error
        return self

    def _check_parts(self) -> None:
        if self._is_trained and len(param(self.model.layers[-1], "b")) != len(self.labels):
            raise ValueError("its cfg does not list the labels that its model has")

    def _learn(self, words: Words, examples: list[Example]) -> float:
        return self._learn_classes(WordAlignment(words, examples))

    def _learn_classes(self, alignment: WordAlignment) -> float:
        truths = self._truths(alignment)  # which may add classes
        scores, backprop = self.model.begin_update(alignment.words)
        loss, d_scores = row_loss(scores, truths)
        backprop(d_scores)
        return loss

    def _filling(self, words: Words, values: Hashes) -> Hashes:
        """The tokens' own values, and these where they have none yet."""
        own = words.token_column(self.attribute)
        return np.where(own, own, values)

    def set_annotations(self, docs: Iterable[Doc], values: Hashes) -> None:
        start = 0
        for doc in docs:
            if count := len(doc):
                write_columns(doc, [self.attribute], values[start : start + count])
            start += count
