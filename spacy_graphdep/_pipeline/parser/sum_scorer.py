"""Several scorers as one: their scores add, and each receives the whole gradient."""

from collections.abc import Callable
from typing import Any

from spacy.util import registry
from thinc.api import Model

from ..._arrays import Floats
from ..._errors import GraphdepError
from ..._models.scoring import Scores
from ..._models.storage import StoredModel
from ..._models.words import Words


@registry.architectures("graphdep.SumScorer.v1")
def build_sum_scorer(scorers: dict[str, Any]) -> Model:
    """Each subsection of `scorers`, under any name, is a scorer for the same component."""
    if not scorers:
        raise GraphdepError("graphdep.SumScorer.v1 needs at least one entry in `scorers`.")
    # Saving a config sorts its sections, and the layers must load in the order they were saved.
    layers = [scorers[name] for name in sorted(scorers)]
    encoders = [layer.get_ref("tok2vec") for layer in layers if layer.has_ref("tok2vec")]
    refs: dict[str, Model | None] = {"tok2vec": encoders[0]} if encoders else {}
    return StoredModel("graphdep_sum_scorer", forward, init=init, layers=layers, refs=refs)


def init(model: Model, X: Words, Y: Any) -> None:
    for layer in model.layers:
        layer.initialize(X=X, Y=Y)


def forward(model: Model, words: Words, is_train: bool) -> tuple[SumScoring, Callable]:
    scorings, callbacks = zip(*(layer(words, is_train) for layer in model.layers))
    return SumScoring(scorings), _call_all(callbacks)


class SumScoring:
    """Answers any stage that its members answer."""

    def __init__(self, members: tuple[Any, ...]) -> None:
        self.members = members

    def within(self, start: int, end: int) -> Callable:
        """The one stage of an `ActionScoring` that gives a function, and no callback."""
        scorers = [member.within(start, end) for member in self.members]
        return lambda states: sum(scorer(states) for scorer in scorers)

    def __getattr__(self, stage: str) -> Callable[..., Scores]:
        def run(*args: Any, **kwargs: Any) -> Scores:
            scores, callbacks = zip(*(getattr(m, stage)(*args, **kwargs) for m in self.members))
            return sum(scores[1:], scores[0]), _call_all(callbacks)

        return run


def _call_all(callbacks: tuple[Callable, ...]) -> Callable[[Floats], None]:
    def backprop(gradient: Floats) -> None:
        for callback in callbacks:
            callback(gradient)

    return backprop
