import numpy as np
from numpy.typing import NDArray

from .._arrays import Hashes, Ints

class Atoms:
    def __init__(
        self, atoms: Ints, salts: Hashes, members: NDArray[np.uint8], sizes: tuple[int, int, int]
    ) -> None: ...

class Features:
    rows: int
    width: int
    def __init__(
        self,
        templates: Atoms,
        table: Hashes,
        slots: Ints,
        extras: Hashes,
        starts: Ints | None,
        anchors: Ints | None,
    ) -> None: ...
    def keys(self) -> Hashes: ...
    def keys_of(self, slots: Ints, extras: Hashes) -> Hashes: ...
