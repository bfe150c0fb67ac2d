from collections.abc import Sequence

from .._arrays import Ints

class SpanFinder:
    def __init__(
        self, heads: Sequence[int] | Ints, labels: Sequence[str], forms: Sequence[str] = ()
    ) -> None: ...
    def spans(self, predicate: int, arguments: Sequence[int]) -> list[tuple[int, int]]: ...
    def table(self, predicates: Ints, heads: Ints) -> Ints: ...
