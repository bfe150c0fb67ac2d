"""What the components share: batching, training hooks, and checked saving and loading."""

import json
import zlib
from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NoReturn

from spacy import util
from spacy.language import Language
from spacy.pipeline import TrainablePipe
from spacy.tokens import Doc
from spacy.training import Example, validate_examples
from thinc.api import Model, Optimizer, set_dropout_rate

from .._errors import GraphdepError
from .._features import weights
from .._models.numerics.blas import one_thread
from .._models.storage import FORMAT_VERSION, check_version, forget_outgrown
from .._models.words import BATCH_WORDS, Words
from .fine_tuning import (
    Snapshot,
    encoded_for,
    snapshot,
    stand_in_for_disabled,
    start_rate_above_zero,
)


def own_encoder(section: str) -> str:
    """A config section for a private encoder, so that a component works on a blank pipeline."""
    return f"""
[{section}]
@architectures = "graphdep.BiLSTM.v1"
width = 256
depth = 2
embed_width = 96
rows = 20000
recurrent_dropout = 0.0
"""


def untrained(name: str) -> GraphdepError:
    return GraphdepError(
        f"The component '{name}' is not trained: call nlp.initialize() with examples and train "
        "it, or load a trained one with spacy_graphdep.load()."
    )


class WordLearner:
    """spaCy's `pipe`, `update` and `rehearse`, for a component that works on `Words`."""

    _nlp: Language  # to find the encoder or the parser that this component draws on
    _before_tuning: Snapshot | None = None
    model: Model
    name: str
    finish_update: Callable

    @abstractmethod
    def _require_trained(self) -> None: ...

    @abstractmethod
    def _learn(self, words: Words, examples: list[Example]) -> float:
        """Add the gradient of a batch that has words to the model, and return the loss."""

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = 128) -> Iterator[Doc]:
        pipe_batch = super().pipe  # type: ignore[misc]
        batch: list[Doc] = []
        size = 0
        for doc in stream:
            if batch and doc.vocab is not batch[0].vocab:  # a batch's strings go to one vocabulary
                yield from pipe_batch(batch, batch_size=len(batch))
                batch, size = [], 0
            batch.append(doc)
            size += len(doc)
            if size >= BATCH_WORDS or len(batch) >= batch_size:
                yield from pipe_batch(batch, batch_size=len(batch))
                batch, size = [], 0
        if batch:
            yield from pipe_batch(batch, batch_size=len(batch))

    def update(
        self,
        examples: Iterable[Example],
        *,
        drop: float = 0.0,
        sgd: Optimizer | None = None,
        losses: dict[str, float] | None = None,
    ) -> dict[str, float]:
        losses = {} if losses is None else losses
        losses.setdefault(self.name, 0.0)
        examples = list(examples)
        validate_examples(examples, f"{type(self).__name__}.update")
        self._require_trained()
        words = Words(eg.predicted for eg in examples)
        if len(words):
            set_dropout_rate(self.model, drop)
            with one_thread():
                losses[self.name] += self._learn(words, examples)
                stand_in_for_disabled(self._nlp, self.name, words.docs)
            if sgd:
                self.finish_update(sgd)
        return losses

    def get_loss(self, examples: Iterable[Example], scores: Any) -> NoReturn:
        raise GraphdepError(
            f"'{self.name}' has no get_loss, since what it scores depends on the gold annotations: "
            "call its update with sgd=None, which returns the loss and changes no weight."
        )

    @property
    def _rehearsal_model(self) -> None:
        return None

    @_rehearsal_model.setter
    def _rehearsal_model(self, model: Model | None) -> None:
        """`nlp.resume_training` sets this, which is how a component learns that tuning begins."""
        if model is not None:
            self._before_tuning = snapshot(self._nlp, self._before_tuning)
            for node in self.model.walk():
                if "reopen" in node.attrs:
                    node.attrs["reopen"](node)

    def rehearse(
        self,
        examples: Iterable[Example],
        *,
        drop: float = 0.0,
        sgd: Optimizer | None = None,
        losses: dict[str, float] | None = None,
    ) -> dict[str, float]:
        """Learn what the pipeline said of the examples' words at `nlp.resume_training()`."""
        losses = {} if losses is None else losses
        examples = list(examples)
        validate_examples(examples, f"{type(self).__name__}.rehearse")
        if self._before_tuning is None:
            raise GraphdepError(f"Call nlp.resume_training() before '{self.name}' rehearses.")
        lessons = self._before_tuning.lessons([eg.predicted for eg in examples], self.model)
        with encoded_for(self._nlp, self.model, lessons, drop) as encoders:
            self.update(lessons, drop=drop, sgd=sgd, losses=losses)
        # `nlp.rehearse` gives a stand-in, and then steps its optimiser itself.
        if isinstance(optimizer := self._nlp._optimizer, Optimizer):
            forget_outgrown(optimizer, self.model)
        for encoder in encoders if sgd else ():
            encoder.finish_update(sgd)
        return losses


class Component(WordLearner, TrainablePipe):
    """What is learned from the data is saved: in `cfg`, or in `_tables` if it is long.

    Settings are kept apart from those, so that the config can override them at load.
    """

    def __init__(self, nlp: Language, model: Model, name: str, scorer: Callable | None) -> None:
        self.vocab, self.model, self.name, self.scorer = nlp.vocab, model, name, scorer
        self._nlp = nlp
        self._early_labels: list[Any] = []
        self.cfg: dict[str, Any] = {"format": FORMAT_VERSION}
        self._tables: dict[str, Any] = {}

    @abstractmethod
    def _restore(self) -> None:
        """Rebuild whatever is derived from `cfg` and `_tables`."""

    def _require_trained(self) -> None:
        if "labels" not in self.cfg:
            raise untrained(self.name)

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(self.cfg.get("labels", ()))

    @property
    def label_data(self) -> Any:
        """What `initialize` takes as `labels`."""
        return list(self.labels)

    def add_label(self, label: str) -> int:
        """Return 1 if the label is new, and else 0. A trained component keeps what it knew."""
        if not isinstance(label, str) or not label:
            raise GraphdepError(f"A label of '{self.name}' must be a string, not {label!r}.")
        if "labels" not in self.cfg:
            return self._keep_for_initialize(label)
        return self._add_unknown([label])

    def _add_labels(self, labels: Sequence[str]) -> None:
        """Give a trained model these new labels."""
        raise GraphdepError(f"'{self.name}' cannot take {', '.join(labels)}: train it anew.")

    def _add_unknown(self, labels: Iterable[str]) -> int:
        if unknown := sorted(set(labels).difference(self.labels)):
            self._add_labels(unknown)
        return len(unknown)

    def _keep_for_initialize(self, label: Any) -> int:
        if is_new := label not in self._early_labels:
            self._early_labels.append(label)
        return int(is_new)

    def _initial_labels(self, given: Iterable[Any] | None) -> list[Any]:
        """The labels that `initialize` is given, with those added before it."""
        return [*(given or ()), *self._early_labels]

    def _intern(self, labels: Iterable[str]) -> None:
        # Strings added any other way would be freed by nlp.memory_zone().
        strings: Any = self.vocab.strings
        for label in labels:
            strings.add(label, allow_transient=False)

    def finish_update(self, sgd: Optimizer) -> None:
        self.model.finish_update(sgd)
        weights.finish_update(self.model)

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        getters = {**self._getters(), "vocab": lambda: self.vocab.to_bytes(exclude=exclude)}
        return util.to_bytes(getters, exclude)

    def from_bytes(self, bytes_data: bytes, *, exclude: Iterable[str] = ()) -> Component:
        setters = {**self._setters(), "vocab": lambda b: self.vocab.from_bytes(b, exclude=exclude)}
        with self._loading(f"'{self.name}'"):
            util.from_bytes(bytes_data, setters, exclude)
        return self

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        Path(path).mkdir(exist_ok=True)
        for name, get in self._getters().items():
            if name not in exclude:
                Path(path, name).write_bytes(get())
        if "vocab" not in exclude:
            self.vocab.to_disk(Path(path, "vocab"), exclude=exclude)

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> Component:
        with self._loading(f"'{self.name}' in {path}"):
            if "vocab" not in exclude and Path(path, "vocab").exists():
                self.vocab.from_disk(Path(path, "vocab"), exclude=exclude)
            for name, load in self._setters().items():
                if name not in exclude:
                    load(Path(path, name).read_bytes())
        return self

    def _getters(self) -> dict[str, Callable[[], bytes]]:
        return {
            "cfg": lambda: json.dumps(self.cfg, indent=1).encode(),
            "tables": lambda: zlib.compress(json.dumps(self._tables).encode()),
            "model": self.model.to_bytes,
        }

    def _setters(self) -> dict[str, Callable[[bytes], Any]]:
        def load_cfg(data: bytes) -> None:
            cfg = dict(json.loads(data))
            check_version(cfg.get("format"), f"component '{self.name}'")
            self.cfg = cfg

        def load_tables(data: bytes) -> None:
            self._tables = json.loads(zlib.decompress(data))

        return {"cfg": load_cfg, "tables": load_tables, "model": self.model.from_bytes}

    @contextmanager
    def _loading(self, place: str) -> Iterator[None]:
        try:
            yield
            if "labels" in self.cfg:
                self._restore()
                start_rate_above_zero(self._nlp)
        except GraphdepError as error:
            raise GraphdepError(f"Cannot load {place}. {error}") from error
        except (OSError, ValueError, KeyError, TypeError, zlib.error) as error:
            raise GraphdepError(
                f"The saved component {place} is damaged ({error}): restore the pipeline from a "
                "copy, or train it again."
            ) from error
