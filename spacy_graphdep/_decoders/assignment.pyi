from .._arrays import Flags, Floats, Ints

METHODS: tuple[str, ...]

def assign_roles(
    probs: Floats, starts: Ints, unique: Flags, threshold: float, method: str
) -> Ints: ...
