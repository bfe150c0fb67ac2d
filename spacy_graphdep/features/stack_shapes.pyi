from ..arrays import Hashes, Ints

SHAPE_SLOTS: tuple[str, ...]
LENGTH_EXTRAS: tuple[str, ...]
TREE_EXTRAS: tuple[str, ...]

def length_extras(slots: Ints) -> Hashes: ...
def tree_extras(slots: Ints, heads: Ints, lefts: Ints, rights: Ints) -> Hashes: ...
