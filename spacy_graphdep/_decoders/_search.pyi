import numpy as np
from numpy.typing import NDArray

from .._arrays import Floats, Ints

_Arrays = tuple[Ints, Ints, Ints, Ints]
_Marks = NDArray[np.uint8]
_Totals = NDArray[np.float64]
_Analyses = tuple[Ints, Ints, _Totals, Ints]

class CompiledChart:
    treeless: int
    tables: list[Ints]
    @staticmethod
    def projective(
        arrays: _Arrays, order: int, context: bool, kept: _Marks | None, budget: float
    ) -> CompiledChart: ...
    @staticmethod
    def spanning(arrays: _Arrays, order: int) -> CompiledChart: ...
    def best(self, scores: Floats) -> _Analyses: ...
    def marginals(self, scores: Floats) -> tuple[_Totals, Floats]: ...
    def by_arc(self, marginals: Floats) -> Floats: ...
    def loss(self, scores: Floats, faults: _Marks, crf: bool) -> tuple[_Totals, Floats]: ...
    def kbest(self, scores: Floats, k: int) -> list[list[_Analyses]]: ...
