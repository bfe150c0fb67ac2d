"""What every trial shares: a sample of the training set, and dev, as the component meets them."""

import math
import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import spacy
from spacy.attrs import SENT_START
from spacy.language import Language
from spacy.training import Example
from spacy.util import registry
from thinc.api import Config, fix_random_seed

from ..._errors import GraphdepError
from ..._loading import load
from ..._models.words import write_columns
from ..corpus import make_corpus
from ..hints import CONSTITUENCY, PARSER
from .groups import PREDICATES, ROLES


@dataclass(frozen=True)
class Sample:
    """The examples' predicted Docs hold what the earlier components of `nlp` gave them."""

    nlp: Language
    config: Config  # with its variables filled in
    component: str
    batches: list[list[Example]]
    steps: int  # as many passes over the batches as the config makes over its treebank
    dev: list[Example]

    @property
    def train(self) -> list[Example]:
        return [eg for batch in self.batches for eg in batch]

    @property
    def settings(self) -> dict[str, Any]:
        return self.config["components"][self.component]

    def schedule[T](self, batches: Sequence[T], share: float = 1) -> Iterator[T]:
        """A batch for each of a share of the steps, in an order that is the same in every trial."""
        shuffler, order = random.Random(_seed(self.config)), list(batches)
        for step in range(math.ceil(share * self.steps)):
            if step % len(order) == 0:
                shuffler.shuffle(order)
            yield order[step % len(order)]

    def new_pipe(self, **settings: Any) -> Any:
        """An untrained component, with some of its settings replaced."""
        return _new_pipe(self.nlp, self.config, self.component, settings)

    def initialize(self, pipe: Any) -> None:
        _initialize(pipe, self.nlp, self.config, self.train)


def draw_sample(config: Config, component: str, model: str | None, words: int) -> Sample:
    """About so many `words` of the config's training set. `model` parses, unless it is None."""
    config = config.interpolate()
    if model:
        nlp = load(model, exclude=[CONSTITUENCY])
    else:
        # Trials are on gold words, so no language's tokenizer need be installed.
        plain = {"nlp": {"tokenizer": {"@tokenizers": "spacy.Tokenizer.v1"}}}
        nlp = spacy.blank(config["nlp"]["lang"], config=plain)
    train, dev = (_examples(nlp, config["corpora"][name]) for name in ("train", "dev"))
    random.Random(_seed(config)).shuffle(train)
    training = config["training"]
    batches = list(registry.resolve({"batcher": training["batcher"]})["batcher"](train))
    passes = training["max_steps"] / len(batches) or max(training["max_epochs"], 1)
    size = 0
    for taken, batch in enumerate(batches, 1):
        if (size := size + sum(map(len, batch))) >= words:
            del batches[taken:]
    sample = Sample(nlp, config, component, batches, math.ceil(passes * len(batches)), dev)
    (_parse if model else _add_lemmas)(sample)
    return sample


def _examples(nlp: Language, settings: dict[str, Any]) -> list[Example]:
    own = {name: value for name, value in settings.items() if name != "@readers"}
    return list(make_corpus(**{**own, "also_alone": False, "words": "gold"})(nlp))


def _parse(sample: Sample) -> None:
    """As in training, the parser is given the training set's sentence starts, but not dev's."""
    nlp, needed = sample.nlp, {PARSER, PREDICATES} - {sample.component}
    if missing := needed.difference(nlp.pipe_factories.values()):
        raise GraphdepError(
            f"--model has no {min(missing)}, whose output {sample.component} reads: give a "
            "pipeline that has one, or leave it out."
        )
    for eg in sample.train:
        write_columns(eg.predicted, [SENT_START], eg.reference.to_array(SENT_START))
    for examples, unwanted in (
        (sample.train, {PREDICATES, ROLES}),
        (sample.dev, {sample.component, ROLES}),
    ):
        is_unwanted = [nlp.pipe_factories[name] in unwanted for name in nlp.pipe_names]
        skipped = nlp.pipe_names[[*is_unwanted, True].index(True) :]
        for _ in nlp.pipe((eg.predicted for eg in examples), disable=skipped):
            pass


def _add_lemmas(sample: Sample) -> None:
    """What comes before a linear parser is fitted at once, and jackknifes what it was fitted on."""
    config, pipeline = sample.config, sample.config["nlp"]["pipeline"]
    for name in pipeline[: pipeline.index(PARSER)]:
        if config["components"][name].get("factory") != "graphdep_lexical":
            raise GraphdepError(
                f"The parser's trials cannot run '{name}' before it: select with a config that "
                "has only graphdep_lexical there."
            )
        pipe = _new_pipe(sample.nlp, config, name, {})
        _initialize(pipe, sample.nlp, config, sample.train)
        pipe.update(sample.train)
        for _ in pipe.pipe(eg.predicted for eg in sample.dev):
            pass


def _new_pipe(nlp: Language, config: Config, name: str, changes: dict[str, Any]) -> Any:
    settings = {**config["components"][name], **changes}
    return nlp.create_pipe(settings.pop("factory"), name, config=settings)


def _initialize(pipe: Any, nlp: Language, config: Config, examples: list[Example]) -> None:
    fix_random_seed(_seed(config))
    settings = registry.resolve(config["initialize"]["components"].get(pipe.name, {}))
    pipe.initialize(lambda: examples, nlp=nlp, **settings)


def _seed(config: Config) -> int:
    return config["training"]["seed"] or 0
