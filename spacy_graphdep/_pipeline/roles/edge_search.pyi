from collections.abc import Sequence

from ..._arrays import Floats, Hashes, Ints

SLOTS: tuple[str, ...]
MEASURES: tuple[str, ...]

class EdgeLister:
    def __init__(self, heads: Ints, words: Hashes, paired: Sequence[int]) -> None: ...
    def edges(self, arguments: Ints, reach: int) -> tuple[Ints, Ints, Ints]: ...

def best_spans(scores: Floats, words: Ints, starts: Ints, frames: Ints) -> Ints: ...
