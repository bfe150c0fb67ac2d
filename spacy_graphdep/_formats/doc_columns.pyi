from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from spacy.strings import StringStore

from .._annotations.frames import FrameRecord

ATTRIBUTES: tuple[str, ...]

def as_cell(text: str) -> str: ...

class WordNumbers:
    def __init__(self, tokens: Sequence[int]) -> None: ...
    def tree(
        self, heads: Sequence[int], labels: Sequence[str]
    ) -> tuple[tuple[int | None, ...], tuple[str, ...]]: ...
    def frames(self, records: Sequence[FrameRecord]) -> list[FrameRecord]: ...
    def probabilities(
        self, probs: NDArray[np.float64], heads: Sequence[int | None]
    ) -> tuple[float | None, ...]: ...

class TokenColumns:
    has_entities: bool
    def __init__(self, store: StringStore, table: NDArray[Any]) -> None: ...
    def words_by_sentence(self) -> list[list[int]]: ...
    def of(self, words: WordNumbers) -> tuple[Any, ...]: ...
