"""What the components share: batching, training hooks, and checked saving and loading."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from spacy.pipeline import TrainablePipe
from spacy.tokens import Doc
from spacy.training import Example, validate_examples
from spacy.vocab import Vocab
from thinc.api import Model, Optimizer, set_dropout_rate

from ..errors import GraphdepError
from ..models.blas import one_thread
from ..models.storage import FORMAT_VERSION, check_version
from ..models.words import Words

# Prediction takes about this many words at a time, however long the Docs are.
BATCH_WORDS = 4000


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


class Component(TrainablePipe):
    """Subclasses keep what they learn from the data in `cfg`, and their settings elsewhere."""

    def __init__(self, vocab: Vocab, model: Model, name: str, scorer: Callable | None) -> None:
        self.vocab, self.model, self.name, self.scorer = vocab, model, name, scorer
        self.cfg: dict[str, Any] = {"format": FORMAT_VERSION}

    def learn(self, words: Words, examples: list[Example]) -> float:
        """Add the gradient of a batch that has words to the model, and return the loss."""
        raise TypeError(f"{type(self).__name__} must define learn()")

    def restore(self) -> None:
        """Rebuild whatever is derived from `cfg`."""

    def require_trained(self) -> None:
        if "labels" not in self.cfg:
            raise GraphdepError(
                f"The component '{self.name}' is not trained: call nlp.initialize() with "
                "examples and train it, or load a trained one with spacy_graphdep.load()."
            )

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(self.cfg.get("labels", ()))

    def intern(self, labels: Iterable[str]) -> list[int]:
        # Strings added any other way would be freed by nlp.memory_zone().
        return [self.vocab.strings.add(label, allow_transient=False) for label in labels]

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = 128) -> Iterator[Doc]:
        batch: list[Doc] = []
        size = 0
        for doc in stream:
            batch.append(doc)
            size += len(doc)
            if size >= BATCH_WORDS or len(batch) >= batch_size:
                yield from super().pipe(batch, batch_size=len(batch))
                batch, size = [], 0
        if batch:
            yield from super().pipe(batch, batch_size=len(batch))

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
        self.require_trained()
        words = Words(eg.predicted for eg in examples)
        if len(words):
            set_dropout_rate(self.model, drop)
            with one_thread():
                losses[self.name] += self.learn(words, examples)
            if sgd:
                self.finish_update(sgd)
        return losses

    def finish_update(self, sgd: Optimizer) -> None:
        self.model.finish_update(sgd)
        # Sparse tables update themselves: the optimiser would sweep them whole at each step.
        for node in self.model.walk():
            if "finish_update" in node.attrs:
                node.attrs["finish_update"](node)

    def use_params(self, params: dict) -> Iterator[None]:
        with ExitStack() as stack:
            stack.enter_context(self.model.use_params(params))
            for node in self.model.walk():
                if "use_averages" in node.attrs:
                    stack.enter_context(node.attrs["use_averages"](node))
            yield

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> "Component":
        with self._loading(f"'{self.name}' in {path}"):
            super().from_disk(path, exclude=[*exclude, "model"])
            check_version(self.cfg.get("format"), f"component '{self.name}'")
            return super().from_disk(path, exclude=[*exclude, "cfg", "vocab"])

    def from_bytes(self, bytes_data: bytes, *, exclude: Iterable[str] = ()) -> "Component":
        with self._loading(f"'{self.name}'"):
            super().from_bytes(bytes_data, exclude=[*exclude, "model"])
            check_version(self.cfg.get("format"), f"component '{self.name}'")
            return super().from_bytes(bytes_data, exclude=[*exclude, "cfg", "vocab"])

    @contextmanager
    def _loading(self, place: str) -> Iterator[None]:
        try:
            yield
            if "labels" in self.cfg:
                self.restore()
        except GraphdepError:
            raise
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise GraphdepError(
                f"The saved component {place} is damaged ({error}): restore the pipeline from a "
                "copy, or train it again."
            ) from error
