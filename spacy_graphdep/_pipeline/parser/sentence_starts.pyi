from ..._arrays import Floats, Hashes, Ints

def presets_of(marks: Hashes, tokens: Ints, doc_starts: Ints) -> tuple[Ints, bool]: ...
def chosen_starts(
    presets: Ints,
    paragraph_starts: Ints,
    scores: Floats | None = None,
    entity_marks: Hashes | None = None,
    log_odds: float = 0,
) -> Ints: ...
def inner_stops(
    forms: list[str], types: Ints, paragraph_starts: Ints, stops: frozenset[str]
) -> list[list[int]]: ...
