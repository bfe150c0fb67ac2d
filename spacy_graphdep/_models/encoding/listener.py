"""spaCy's listener, with a say in how much its component teaches the shared encoder."""

from collections.abc import Callable
from typing import Any

from spacy.pipeline.tok2vec import Tok2VecListener
from spacy.util import registry

from ..._errors import GraphdepError


class WeightedListener(Tok2VecListener):
    def __init__(self, upstream: str, width: int, weight: float) -> None:
        super().__init__(upstream, width)
        self.weight = weight

    def receive(self, batch_id: int, outputs: Any, backprop: Callable | None) -> None:
        def weighted(gradients: list) -> Any:
            assert backprop is not None
            return backprop([self.weight * gradient for gradient in gradients])

        super().receive(batch_id, outputs, backprop and weighted)


@registry.architectures("graphdep.WeightedListener.v1")
def build_weighted_listener(
    width: int, upstream: str = "*", weight: float = 1.0
) -> Tok2VecListener:
    """The gradient that reaches the encoder is multiplied by `weight`."""
    if not weight >= 0:
        raise GraphdepError(f"A listener's weight must not be negative, not {weight}.")
    return WeightedListener(upstream, width, weight)
