"""A trial trains one component with some templates on the sample, and scores it on dev."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

from spacy.training import Example
from spacy.util import registry
from thinc.api import Model, fix_random_seed

from ..._errors import GraphdepError
from ..._pipeline.syntax import Syntax
from ..hints import PARSER
from .groups import Group, Template, with_templates
from .sample import Sample

_FIRST_PASS = ("first_tag", "first_arc")


class Trials:
    """By spaCy's protocol for components, and by the config's weights of their scores."""

    def __init__(self, sample: Sample, groups: Mapping[str, Group]) -> None:
        self.sample, self.groups = sample, groups

    def trained(self, templates: Sequence[Template]) -> Any:
        sample, pipe = self.sample, self._initialized(templates)
        optimizer = registry.resolve({"it": sample.config["training"]["optimizer"]})["it"]
        fix_random_seed(0)
        for batch in sample.schedule(sample.batches):
            pipe.update(batch, sgd=optimizer)
        return pipe

    def score(self, templates: Sequence[Template]) -> float:
        """A percentage, which depends on the templates alone."""
        sample, pipe = self.sample, self.trained(templates)
        docs = pipe.pipe(self._dev_docs())
        scores = pipe.score([Example(doc, eg.reference) for doc, eg in zip(docs, sample.dev)])
        weights = {
            name: weight
            for name, weight in sample.config["training"]["score_weights"].items()
            if weight and scores.get(name) is not None
        }
        if not weights:
            raise nothing_to_score(sample.component)
        return 100 * sum(scores[name] * w for name, w in weights.items()) / sum(weights.values())

    def best(
        self, present: Sequence[Template], candidates: Sequence[Template], count: int
    ) -> list[Template]:
        """So many of the candidates, to be tried next."""
        return list(candidates[:count])

    def _new_pipe(self, templates: Sequence[Template]) -> Any:
        model = with_templates(self.sample.settings["model"], self.groups.values(), templates)
        # No component follows, and the sample must stay as it is.
        quiet = {"annotate_updates": False} if self.sample.component == PARSER else {}
        return self.sample.new_pipe(model=model, **quiet)

    def _initialized(self, templates: Sequence[Template]) -> Any:
        self.sample.initialize(pipe := self._new_pipe(templates))
        return pipe

    def _dev_docs(self) -> list:
        return [eg.predicted for eg in self.sample.dev]


def nothing_to_score(component: str) -> GraphdepError:
    return GraphdepError(
        f"The dev file gives {component} no score: give one that has its layer, and leave a "
        "weight for it in training.score_weights."
    )


class FrameTrials(Trials):
    """Every trial reads the same trees, which keep the atoms that have been asked of them."""

    def __init__(self, sample: Sample, groups: Mapping[str, Group]) -> None:
        super().__init__(sample, groups)
        sample.initialize(pipe := sample.new_pipe())
        self._untrained = pipe.to_bytes(exclude=["vocab"])
        self._trees: dict[tuple[int, ...], Syntax] = {}

    def _initialized(self, templates: Sequence[Template]) -> Any:
        pipe = self._new_pipe(templates).from_bytes(self._untrained, exclude=["vocab"])
        forward = pipe.model._func

        def on_kept_trees(model: Model, syntax: Syntax, is_train: bool) -> tuple[Any, Callable]:
            batch = tuple(map(id, syntax.words.docs))
            return forward(model, self._trees.setdefault(batch, syntax), is_train)

        pipe.model._func = on_kept_trees
        return pipe


class ParserTrials(Trials):
    """The first pass and its folds are fitted again only when their own templates change."""

    def __init__(self, sample: Sample, groups: Mapping[str, Group]) -> None:
        super().__init__(sample, groups)
        self._fitted = lru_cache(maxsize=2)(super()._initialized)

    def _initialized(self, templates: Sequence[Template]) -> Any:
        if self.sample.settings["hints"]:  # which have a first pass of their own
            return super()._initialized(templates)
        fitted = self._fitted(tuple(each for each in templates if each.group in _FIRST_PASS))
        pipe = self._new_pipe(templates)
        pipe.from_bytes(fitted.to_bytes(exclude=["vocab"]), exclude=["vocab"])
        first, attrs = fitted.model.attrs["stages"], pipe.model.attrs
        attrs["stages"] = replace(attrs["stages"], tagger=first.tagger, heads=first.heads)
        return pipe

    def _dev_docs(self) -> list:
        # The parser would keep the sentence starts that the last trial found.
        return [eg.predicted.copy() for eg in self.sample.dev]
