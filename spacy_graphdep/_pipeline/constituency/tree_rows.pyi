from ..._arrays import Ints

def tree_rows(
    sentences: Ints, phrases: Ints, tokens: Ints, top: int
) -> tuple[Ints, Ints, Ints]: ...
