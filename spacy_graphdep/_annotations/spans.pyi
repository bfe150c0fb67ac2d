from collections.abc import Sequence

class SpanFinder:
    def __init__(
        self, heads: Sequence[int], labels: Sequence[str], forms: Sequence[str] = ()
    ) -> None: ...
    def spans(self, predicate: int, arguments: Sequence[int]) -> list[tuple[int, int]]: ...
