"""`graphdep.BatchByLength.v1`: batches of examples of like length, which need little padding."""

import random
from collections.abc import Callable, Iterable, Iterator

from spacy.training import Example
from spacy.training.batchers import minibatch_by_words
from spacy.util import minibatch, registry


@registry.batchers("graphdep.BatchByLength.v1")
def make_batcher(size: int, buffer: int = 512) -> Callable[[Iterable[Example]], Iterator[list]]:
    """A batch has about `size` words, from among `buffer` examples."""

    def batches(examples: Iterable[Example]) -> Iterator[list]:
        shuffler = random.Random(0)
        for some in minibatch(examples, buffer):
            ready = list(minibatch_by_words(sorted(some, key=len), size, tolerance=0.2))
            shuffler.shuffle(ready)
            yield from ready

    return batches
