from .._arrays import Hashes, Ints

SHAPE_SLOTS: tuple[str, ...]
LENGTH_EXTRAS: tuple[str, ...]
TREE_EXTRAS: tuple[str, ...]

class StateReader:
    def __init__(
        self,
        tags: Hashes,
        shape_columns: list[int],
        words: int,
        items: int,
        width: int,
        word_label: int,
    ) -> None: ...
    def set_tree(self, heads: Ints, lefts: Ints, rights: Ints) -> None: ...
    def read(self, states: Ints) -> tuple[Ints, Hashes]: ...
