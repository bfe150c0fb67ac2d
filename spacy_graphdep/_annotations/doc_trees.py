"""The tree that a Doc's frames were found on: its own, or one that `graphdep_frames` kept.

The stored layer has an entry for each sentence. Its note has seven cells for each token, with
spaces between: the token's offset in the sentence, the distance to its head, and `_STRINGS`.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np
from spacy.attrs import DEP, HEAD, IDX, LEMMA, MORPH, ORTH, POS, SPACY, TAG
from spacy.tokens import Doc

from .storage import has_layer, read_layer, write_layer
from .word_tree import WordTree

TREE_KEY = "graphdep_tree"
_STRINGS = [LEMMA, POS, TAG, MORPH, DEP]
_CELLS = 2 + len(_STRINGS)
_MAX_NAMES = 20_000
_names: dict[int, str] = {}  # tags and labels by hash, which is the same in every vocabulary


class _Strings(Sequence[str]):
    """A column that is looked up only where it is read."""

    def __init__(self, doc: Doc, keys: list[int]) -> None:
        self.strings, self.keys = doc.vocab.strings, keys

    def __len__(self) -> int:
        return len(self.keys)

    def __getitem__(self, word: Any) -> Any:
        return self.strings[self.keys[word]]


def _named(doc: Doc, keys: list[int]) -> list[str]:
    try:
        return list(map(_names.__getitem__, keys))
    except KeyError:
        found = {key: doc.vocab.strings[key] for key in set(keys)}
        if len(_names) < _MAX_NAMES:
            _names.update(found)
        return list(map(found.__getitem__, keys))


def read_tree(doc: Doc, start: int = 0, end: int | None = None) -> tuple[int, WordTree]:
    """The whole sentences that hold the tokens from `start` up to `end`, and their first token.

    There must be a token in that range.
    """
    end = len(doc) if end is None else end
    if has_layer(doc, TREE_KEY) and (kept := _kept_tree(doc, start, end)):
        return kept
    if end - start < len(doc) and doc.has_annotation("DEP"):
        start, end = doc[start].sent.start, doc[end - 1].sent.end
    else:
        start, end = 0, len(doc)
    table = _table(doc, start, end, [ORTH, SPACY, *_STRINGS, HEAD])
    forms, spaces, lemmas, *tags, labels = table[:-1].tolist()
    upos, xpos, feats = (_named(doc, column) for column in tags)
    heads = (table[-1].view(np.int64) + np.arange(end - start)).tolist()
    if min(heads) < 0 or max(heads) >= end - start:  # an arc crosses a sentence boundary
        return read_tree(doc)
    columns = _Strings(doc, forms), spaces, _Strings(doc, lemmas), upos, xpos, feats
    return start, WordTree(*columns, heads, _named(doc, labels), doc.lang_)


def _table(doc: Doc, start: int, end: int, attributes: list[Any]) -> np.ndarray:
    """A row for each attribute, and a column for each token."""
    tokens: Any = doc if end - start == len(doc) else doc[start:end]
    return tokens.to_array(attributes).T


def keep_tree(doc: Doc, parsed: Doc) -> None:
    """Store on `doc` the tags and trees of `parsed`, which has the same tokens."""
    table = _table(parsed, 0, len(parsed), [IDX, HEAD, *_STRINGS])
    offsets, shifts = table[0].tolist(), list(map(str, table[1].view(np.int64).tolist()))
    keys, strings = table[2:].tolist(), parsed.vocab.strings
    cells = {key: "_".join(strings[key].split()) or "_" for key in set(chain(*keys))}
    columns = [shifts, *(list(map(cells.__getitem__, column)) for column in keys)]
    entries = []
    for sentence in parsed.sents if parsed.has_annotation("DEP") else ():
        start, end = sentence.start, sentence.end
        places = [str(offset - offsets[start]) for offset in offsets[start:end]]
        rows = zip(places, *(column[start:end] for column in columns))
        entries.append((start, end, "", " ".join(chain.from_iterable(rows))))
    write_layer(doc, TREE_KEY, entries)


def _kept_tree(doc: Doc, start: int, end: int) -> tuple[int, WordTree] | None:
    layer = read_layer(doc, TREE_KEY)
    first = bisect_right(layer.ends, doc[start].idx)
    last = bisect_left(layer.starts, doc[end - 1].idx + len(doc[end - 1]))
    if first >= last:
        return None
    start, end = min(start, layer.tokens(doc, first)[0]), max(end, layer.tokens(doc, last - 1)[1])
    offsets, cells = [], []
    for row in range(first, last):
        sentence = layer.notes[row].split(" ")
        offsets += [layer.starts[row] + int(offset) for offset in sentence[::_CELLS]]
        cells += sentence
    heads = [word + int(shift) for word, shift in enumerate(cells[1::_CELLS])]
    columns = [cells[column::_CELLS] for column in range(2, _CELLS)]
    places, forms, spaces = _table(doc, start, end, [IDX, ORTH, SPACY]).tolist()
    if places != offsets:
        heads, columns = _retokenized(places, offsets, heads, columns)
    lemmas, upos, xpos, feats, labels = columns
    words = _Strings(doc, forms)
    return start, WordTree(words, spaces, lemmas, upos, xpos, feats, heads, labels, doc.lang_)


def _retokenized(
    places: list[int], offsets: list[int], heads: list[int], columns: list[list[str]]
) -> tuple[list[int], list[list[str]]]:
    """The tree over the tokens that start at `places`, from that over words at `offsets`.

    A merged token stands for its highest word. The later parts of a split one hang on the first.
    """
    tokens = [bisect_right(places, offset) - 1 for offset in offsets]

    def depth(word: int) -> int:
        steps = 0
        while heads[word] != word and steps < len(heads):
            word, steps = heads[word], steps + 1
        return steps

    highest = {tokens[word]: word for word in sorted(range(len(heads)), key=depth, reverse=True)}
    words = [highest.get(token) for token in range(len(places))]
    new_heads = [
        max(token - 1, 0) if word is None else tokens[heads[word]]
        for token, word in enumerate(words)
    ]
    return new_heads, [
        [missing if word is None else column[word] for word in words]
        for column, missing in zip(columns, ["_", "X", "_", "_", "flat"])
    ]
