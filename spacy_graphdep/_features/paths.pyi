from collections.abc import Sequence

from .._arrays import Hashes, Ints

class Walker:
    lefts: Ints
    rights: Ints
    def __init__(self, heads: Ints) -> None: ...
    def neighbours(
        self,
        origins: Ints,
        max_up: int,
        max_down: int,
        max_distance: int,
        labels: Hashes | None = None,
        skipped: Sequence[int] = (),
    ) -> tuple[Ints, Ints]: ...
    def paths(self, origins: Ints, targets: Ints, values: Hashes) -> Hashes: ...
    def inner_bags(self, values: Hashes, limit: int) -> Hashes: ...
    def child_sums(self, values: Hashes, labels: Hashes, wanted: list[int]) -> Hashes: ...
