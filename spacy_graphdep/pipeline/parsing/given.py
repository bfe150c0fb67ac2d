"""Keep what a Doc already has: its tags under `tagging = "given"`, its arcs under `keep_trees`."""

import numpy as np

from ...arrays import Hashes
from ...models.words import Words
from .settings import Settings
from .trees import COLUMNS


def keep_given(words: Words, table: Hashes, sentences: np.ndarray, settings: Settings) -> None:
    """Put the Docs' own annotations back into a table of predicted ones."""
    own = words.token_columns(COLUMNS)
    if settings.tagging == "given":
        table[:, :2] = np.where(own[:, :2] != 0, own[:, :2], table[:, :2])
    else:
        # A layer that the treebank lacked may have been set by another component.
        table[:, :2] = np.where(table[:, :2] != 0, table[:, :2], own[:, :2])
    if not settings.keep_trees:
        return
    for first, last in zip(sentences[:-1], sentences[1:] - 1):
        tokens = slice(words.tokens[first], words.tokens[last] + 1)
        given = own[tokens, 3] != 0
        merged = np.where(given[:, None], own[tokens, 2:], table[tokens, 2:])
        if _is_tree(merged[:, 0].view(np.int64) + np.arange(len(merged))):
            table[tokens, 2:] = merged


def _is_tree(heads: np.ndarray) -> bool:
    if heads.min() < 0 or heads.max() >= len(heads):
        return False
    tops = heads
    for _ in range(len(heads).bit_length()):
        tops = tops[tops]
    return bool((tops == tops[0]).all())
