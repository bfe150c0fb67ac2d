from .._arrays import Floats, Hashes, Ints
from .frame_columns import ArgumentColumns, PredicateColumns

def spelled_out(
    texts: list[str], numbers: Ints, spaces: Hashes, token_starts: Ints
) -> tuple[list[str], Ints]: ...

class KeyWriter:
    def __init__(
        self, name: str, marks: list[str], token_starts: Ints, characters: Ints
    ) -> None: ...
    def of_columns(
        self,
        starts: Ints,
        ends: Ints,
        labels: list[str],
        notes: list[str] | None,
        scores: Floats | None,
    ) -> list[str]: ...
    def of_scores_below(self, scores: Floats, limit: float) -> list[str]: ...
    def of_frames(self, predicates: PredicateColumns, arguments: ArgumentColumns) -> list[str]: ...
