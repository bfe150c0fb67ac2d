"""What spaCy's loop for fine-tuning needs: a rate above zero, and a memory to rehearse from."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import spacy
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.util import registry
from thinc.api import Model

SCHEDULE = "graphdep.WarmupLinear.v1"
_TUNING_SHARE = 0.2


@registry.schedules(SCHEDULE)
def make_schedule(initial_rate: float, warmup_steps: int, total_steps: int) -> Iterator[float]:
    """Thinc's `warmup_linear.v1`, but for its first rate, which is not 0.

    Only spaCy's training loop steps a schedule, so under `nlp.update` the first rate stays.
    """
    return _Rates(initial_rate, warmup_steps, total_steps)


class _Rates(Iterator[float]):
    """Not a generator, since a pipeline keeps its optimiser, and could then not be pickled."""

    def __init__(self, initial_rate: float, warmup_steps: int, total_steps: int) -> None:
        self._peak, self._warmup, self._total = initial_rate, warmup_steps, total_steps
        self._steps = 0

    def __next__(self) -> float:
        step, self._steps = self._steps, self._steps + 1
        if step < self._warmup:
            share = step / self._warmup
        else:
            share = max(0.0, (self._total - step) / max(1, self._total - self._warmup))
        return self._peak * (share if step or share else _TUNING_SHARE)


def start_rate_above_zero(nlp: Language) -> None:
    """Give that schedule to a trained pipeline whose config has Thinc's, as format 1's have."""
    schedule = nlp.config["training"].get("optimizer", {}).get("learn_rate")
    if isinstance(schedule, dict) and schedule.get("@schedules") == "warmup_linear.v1":
        schedule["@schedules"] = SCHEDULE


class Snapshot:
    """A pipeline's trained components as they were, to label text with."""

    def __init__(self, nlp: Language) -> None:
        self._vocab, self._lang = nlp.vocab, nlp.lang
        configs = nlp.config.interpolate()["components"]
        self._saved = [
            (name, pipe.model, configs[name], pipe.to_bytes(exclude=["vocab"]))  # type: ignore[attr-defined]
            for name, pipe in nlp.pipeline
            if isinstance(getattr(pipe, "model", None), Model) and _is_needed(pipe)
        ]

    @cached_property
    def _nlp(self) -> Language:
        # It is given Docs, and some languages' tokenizers need another package.
        plain = {"nlp": {"tokenizer": {"@tokenizers": "spacy.Tokenizer.v1"}}}
        nlp = spacy.blank(self._lang or "xx", vocab=self._vocab, config=plain)
        for name, _, config, data in self._saved:
            settings = {key: value for key, value in config.items() if key != "factory"}
            pipe: Any = nlp.add_pipe(config["factory"], name, config=settings)
            pipe.from_bytes(data, exclude=["vocab"])
        return nlp

    def lessons(self, docs: list[Doc], model: Model) -> list[Example]:
        """For the model's component: copies of the Docs as they reached it, and as it left them."""
        docs = [doc.copy() for doc in docs]
        for (_, own, *_), (_, pipe) in zip(self._saved, self._nlp.pipeline):
            inputs = [doc.copy() for doc in docs] if own is model else []
            docs = list(pipe.pipe(docs))  # type: ignore[attr-defined]
            if own is model:
                return list(map(Example, inputs, docs))
        return []


def _is_needed(pipe: Any) -> bool:
    """A component that was added for tuning has no labels yet, and knows nothing."""
    return _is_encoder(pipe) or bool(getattr(pipe, "labels", ()))


def _is_encoder(pipe: Any) -> bool:
    return hasattr(pipe, "listener_map")


_latest: WeakKeyDictionary[Language, Snapshot] = WeakKeyDictionary()


def snapshot(nlp: Language, earlier: Snapshot | None) -> Snapshot:
    """One for all of a pipeline's components, which ask in turn, each with the last that it got."""
    if _latest.get(nlp, earlier) is earlier:
        _latest[nlp] = Snapshot(nlp)
    return _latest[nlp]


@contextmanager
def encoded_for(
    nlp: Language, model: Model, examples: list[Example], drop: float
) -> Iterator[list[Any]]:
    """Begin an update of the encoders that the model listens to, as if nothing else did."""
    layers = {node.id for node in model.walk()}
    encoders: list[Any] = [pipe for _, pipe in nlp.pipeline if _is_encoder(pipe)]
    encoders = [e for e in encoders if examples and any(each.id in layers for each in e.listeners)]
    maps = [encoder.listener_map for encoder in encoders]
    try:
        for encoder in encoders:
            encoder.listener_map = {"": [each for each in encoder.listeners if each.id in layers]}
            encoder.update(examples, drop=drop)
        yield encoders
    finally:
        for encoder, listeners in zip(encoders, maps):
            encoder.listener_map = listeners


def stand_in_for_disabled(nlp: Language, name: str, docs: list[Doc]) -> None:
    """After the update of the component `name`, end that of an encoder which would wait in vain.

    An encoder learns when its last listener calls back, and spaCy counts the disabled ones too.
    """
    for encoder in (pipe for _, pipe in nlp.pipeline if _is_encoder(pipe)):
        listeners: dict[str, list[Model]] = encoder.listener_map  # type: ignore[attr-defined]
        names = list(listeners)
        later = names[names.index(name) + 1 :] if name in names else []
        if later and set(later) <= set(nlp.disabled):
            vectors, backprop = listeners[later[-1]][-1].begin_update(docs)
            backprop(list(map(np.zeros_like, vectors)))
