from .._arrays import Floats, Ints

def format_keys(
    name: str,
    marks: list[str],
    token_starts: Ints,
    characters: Ints,
    starts: Ints,
    ends: Ints,
    labels: list[str],
    notes: list[str],
    scores: Floats,
    order: Ints,
) -> list[str]: ...
