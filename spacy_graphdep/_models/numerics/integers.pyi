from collections.abc import Sequence

from ..._arrays import Floats, Ints

MAX_INPUTS: int

def are_fast() -> bool: ...
def sample_of(arrays: Sequence[Floats]) -> float: ...

class Rounded:
    inputs: int
    outputs: int
    def __init__(
        self, W: Floats, b: Floats | None = None, dithered: bool = False, wide: bool = False
    ) -> None: ...
    def __call__(self, X: Floats) -> Floats: ...

def bilstm(
    X: Floats,
    starts: Ints,
    directions: Sequence[tuple[Rounded, Rounded]],
    types: Ints | None = None,
) -> Floats: ...
