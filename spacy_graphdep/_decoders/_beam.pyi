from collections.abc import Callable

from .._arrays import Flags, Floats, Ints

class CompiledScorer:
    actions: int

class Beams:
    def __init__(
        self,
        actions: Ints,
        idle: int,
        max_unaries: int,
        width: int = 1,
        gap: float = ...,
        normalise: bool = False,
        early: bool = False,
    ) -> None: ...
    def begin(
        self, bounds: Ints, oracle: Ints | None = None, oracle_starts: Ints | None = None
    ) -> None: ...
    def run(self, scorer: Callable[[Ints], Floats] | CompiledScorer) -> None: ...
    def best(self) -> tuple[Ints, Floats]: ...
    def gradient(self, negligible: float) -> tuple[float, Ints, Floats]: ...
    def replay(self, bounds: Ints, actions: Ints, starts: Ints) -> tuple[Ints, Flags]: ...
