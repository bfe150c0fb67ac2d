"""Keep what a Doc already has: its tags under `tagging = "given"`, its arcs under `keep_trees`."""

import numpy as np
from spacy.strings import get_string_id

from ..._annotations.forests import read_arcs
from ..._arrays import Hashes
from ..._decoders.nearest_tree import nearest_tree
from ..._models.words import Words
from .inventory import ROOT
from .settings import Settings
from .trees import COLUMNS, SPACE_LABEL


def keep_given(words: Words, table: Hashes, sentences: np.ndarray, settings: Settings) -> None:
    """Put the Docs' own annotations back into a table of predicted ones."""
    own = words.token_columns(COLUMNS)
    if not np.count_nonzero(own) and not settings.keep_trees:
        return
    if settings.tagging == "given":
        table[:, :2] = np.where(own[:, :2] != 0, own[:, :2], table[:, :2])
    else:
        # A layer that the treebank lacked may have been set by another component.
        table[:, :2] = np.where(table[:, :2] != 0, table[:, :2], own[:, :2])
    if not settings.keep_trees:
        return
    given = _given_arcs(words, own)
    for first, last in zip(sentences[:-1], sentences[1:] - 1):
        start, end = int(words.tokens[first]), int(words.tokens[last]) + 1
        _keep_arcs(table[start:end], given[start:end])


# A token's allowed heads, by their distance from it, each with the hashes of its allowed labels.
_Choices = dict[int, list[int]]


def _given_arcs(words: Words, own: Hashes) -> list[_Choices]:
    given: list[_Choices] = [
        {shift: [label] if label else []} if shift or label else {}
        for shift, label in zip(own[:, 2].view(np.int64).tolist(), own[:, 3].tolist())
    ]
    for doc, base in zip(words.docs, words.token_starts.tolist()):
        for dep, head, label in read_arcs(doc):
            labels = given[base + dep].setdefault(head - dep, [])
            labels += [get_string_id(label)] if label else []
    return given


def _keep_arcs(rows: Hashes, given: list[_Choices]) -> None:
    """Mend one sentence's tree. The search cannot keep arcs that cross, or that join its pieces."""
    tokens = np.arange(len(rows))
    heads = (rows[:, 2].view(np.int64) + tokens).tolist()
    allowed = [
        [token + shift for shift in choices if 0 <= token + shift < len(rows)]
        for token, choices in enumerate(given)
    ]
    if any(options and head not in options for head, options in zip(heads, allowed)):
        heads = nearest_tree(allowed, heads)
        rows[:, 2] = (heads - tokens).astype(np.int64).view(np.uint64)
    root = get_string_id(ROOT)
    for token, (head, label) in enumerate(zip(heads, rows[:, 3].tolist())):
        if (labels := given[token].get(head - token)) and label not in labels:
            rows[token, 3] = labels[0]
        elif (head == token) != (label == root):
            rows[token, 3] = root if head == token else get_string_id(SPACE_LABEL)
