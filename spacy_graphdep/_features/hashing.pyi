import numpy as np
from numpy.typing import NDArray

from .._arrays import Hashes, Ints

class Features:
    rows: int
    width: int
    def __init__(
        self,
        atoms: Ints,
        salts: Hashes,
        members: NDArray[np.uint8],
        table: Hashes,
        starts: Ints,
        anchors: Ints,
        slots: Ints,
        extras: Hashes,
    ) -> None: ...
    def keys(self) -> Hashes: ...
    def keys_of(self, slots: Ints, extras: Hashes) -> Hashes: ...
