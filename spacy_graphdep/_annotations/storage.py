"""Keep a layer of labelled spans on a Doc, in a form that retokenising cannot make stale.

Only `doc.spans` survives DocBin, `to_json` and `Doc.from_docs` alike. But the retokenizer does
not update the Spans in it, and spaCy then cannot save or join the Doc. So a layer has no Spans:
it is the *key* of an empty group, and counts characters, which retokenising never moves.

    graphdep_frames/2 LENGTH CHECKSUM ["opening text", [starts], [ends], [labels], [notes]]

`Doc.from_docs` copies its Docs' keys as they are, so each key says which text it is for.
Format 1 had real Spans, under the layer's bare name. Both are made one key when first read.
"""

import json
import struct
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from json.encoder import encode_basestring_ascii
from operator import add, ge
from typing import Any

import numpy as np
import srsly
from spacy.attrs import IDX, LENGTH, SPACY
from spacy.tokens import Doc, SpanGroup

from .._arrays import Floats, Ints
from .._errors import GraphdepError
from .._models.words import Words
from .._packing import owners
from .layer_keys import KeyWriter, spelled_out
from .placing import TextMark, checksum, place

PREFIX = "graphdep_"
_FORMAT = "/2 "
_FORMAT_1_NAMES = [
    PREFIX + name
    for name in ("frames", "frames_unannotated", "head_probs", "constituents", "forest")
]
_OPENING = 16
_TOKENS_PER_LOOKUP = 20  # listing this many offsets costs what one `char_span` does
_encode = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode
_decode_part = json.JSONDecoder().raw_decode

Entry = tuple[int, int, str, str]  # first token, end token, label, note


@dataclass
class Layer:
    """Columns with a row for each span. Starts and ends count characters."""

    starts: list[int]
    ends: list[int]
    labels: list[str]
    notes: list[str]
    _noted: dict[str, tuple[list[int], list[int]]] = field(default_factory=dict)

    def columns(self) -> tuple[list[int], list[int], list[str], list[str]]:
        return self.starts, self.ends, self.labels, self.notes

    def rows_noted(self, letter: str) -> tuple[list[int], list[int]]:
        """The rows whose notes start with the letter, then the number of rows; and their starts."""
        if letter not in self._noted:
            rows = [row for row, note in enumerate(self.notes) if note[:1] == letter]
            self._noted[letter] = [*rows, len(self.notes)], [self.starts[row] for row in rows]
        return self._noted[letter]

    def tokens(self, doc: Doc, row: int) -> tuple[int, int]:
        """The tokens that cover a row's characters, however the Doc is split now."""
        span = doc.char_span(self.starts[row], self.ends[row], alignment_mode="expand")
        if span is None:
            raise _edited()
        return span.start, span.end

    def entries(self, doc: Doc, first: int = 0, last: int | None = None) -> list[Entry]:
        """The rows from `first` up to `last`, by tokens."""
        rows = range(len(self.starts))[first:last]
        if len(rows) * _TOKENS_PER_LOOKUP < len(doc) or not rows:
            return [(*self.tokens(doc, row), self.labels[row], self.notes[row]) for row in rows]
        starts, ends = self.starts[first:last], self.ends[first:last]
        labels, notes = self.labels[first:last], self.notes[first:last]
        if min(starts) < 0 or max(ends) > _text_length(doc):
            raise _edited()
        offsets = doc.to_array(IDX).tolist()
        return [
            (bisect_right(offsets, start) - 1, bisect_left(offsets, end), label, note)
            for start, end, label, note in zip(starts, ends, labels, notes)
        ]


_NO_LAYER = Layer([], [], [], [])


def write_layer(doc: Doc, name: str, entries: Iterable[Entry]) -> None:
    """Replace the layer. No entry may be empty."""
    starts, ends, labels, notes = list(zip(*entries)) or [()] * 4
    if starts and (min(starts) < 0 or max(ends) > len(doc) or any(map(ge, starts, ends))):
        raise IndexError(f"An entry of {name} is not a span of a Doc of {len(doc)} tokens.")
    # Lists, since for a paragraph NumPy's calls would take longer than its loops save.
    firsts, lengths = doc.to_array([IDX, LENGTH]).T.tolist()
    lasts = [0, *map(add, firsts, lengths)]
    layer = Layer([firsts[i] for i in starts], [lasts[i] for i in ends], [*labels], [*notes])
    _store(doc, name, layer, lasts[-1])


def layer_keys(
    words: Words,
    name: str,
    starts: np.ndarray,
    ends: np.ndarray,
    labels: list[str],
    notes: list[str] | None = None,
    scores: Floats | None = None,
) -> list[str]:
    """For each Doc of a batch, the key that `write_layer` would give it. `store_keys` sets them.

    Starts and ends count the batch's tokens. A score, unless it is negative, is added to its note.
    The entries must come Doc by Doc.
    """
    starts, ends = starts.astype(np.int32, copy=False), ends.astype(np.int32, copy=False)
    return key_writer(words, name).of_columns(starts, ends, labels, notes, scores)


def key_writer(words: Words, name: str) -> KeyWriter:
    marks, characters = words.shared(_marks_and_characters)
    return KeyWriter(name + _FORMAT, marks, words.token_starts, characters)


def store_keys(docs: Iterable[Doc], name: str, keys: Iterable[str]) -> None:
    """Replace each Doc's layer."""
    for doc, key in zip(docs, keys):
        drop_layer(doc, name)
        doc.spans[key] = SpanGroup(doc, name=name)


def token_at(words: Words, docs: Ints, characters: Sequence[int]) -> Ints:
    """The batch's token that holds each character of a layer, given the character's Doc."""
    firsts, lasts = words.shared(_marks_and_characters)[1].T
    places = (docs.astype(np.int64) << 32) + np.array(characters, np.int64)
    known = (owners(words.token_starts).astype(np.int64) << 32) + firsts
    tokens = (known.searchsorted(places, "right") - 1).astype(np.int32)
    is_inside = tokens >= words.token_starts[docs]
    if not (is_inside & (lasts[words.token_starts[docs + 1] - 1] > characters)).all():
        raise _edited()
    return tokens


def _marks_and_characters(words: Words) -> tuple[list[str], Ints]:
    """What each Doc's keys say of its text; and (tokens, 2), where each starts and ends in that."""
    texts, characters = spelled_out(
        *words.token_texts, words.token_column(SPACY), words.token_starts
    )
    marks = [
        f"{len(text)} {checksum(text)} [{encode_basestring_ascii(text[:_OPENING])}"
        for text in texts
    ]
    return marks, characters


def read_layer(doc: Doc, name: str) -> Layer:
    """The layer, which is empty if the Doc lacks it. Callers must not change it."""
    keys = keys_of(doc, name)
    if not keys:
        return _NO_LAYER
    if len(keys) == 1 and keys[0] != name:
        mark, layer = _decode(keys[0])
        if mark.length == _text_length(doc):
            return layer
    for other in [key for key in _FORMAT_1_NAMES if key != name and key in doc.spans]:
        _store(doc, other, _gather(doc, other, keys_of(doc, other)), _text_length(doc))
    _store(doc, name, layer := _gather(doc, name, keys), _text_length(doc))
    return layer


def copy_layer(source: Doc, target: Doc, name: str) -> None:
    """Replace the target's layer. The two Docs have the same text."""
    drop_layer(target, name)
    for key in keys_of(source, name):
        target.spans[key] = SpanGroup(target, name=name)


def has_layer(doc: Doc, name: str) -> bool:
    return bool(keys_of(doc, name))


def layers_of(doc: Doc) -> set[str]:
    """The names for which `has_layer` holds, in one pass."""
    return {key.partition(_FORMAT)[0] for key in doc.spans.data}


def drop_layer(doc: Doc, name: str) -> None:
    for key in keys_of(doc, name):
        del doc.spans[key]


def four_decimals(score: float) -> str:
    return _ten_thousandths(int(score * 10000 + 0.5)) if 0 <= score <= 1 else f"{score:.4f}"


@cache
def _ten_thousandths(step: int) -> str:
    return f"{step / 10000:.4f}"


def keys_of(doc: Doc, name: str) -> list[str]:
    """Those of `doc.spans` that hold the layer."""
    keys, head = [], name + _FORMAT
    for key in doc.spans.data:  # most Docs have so few that a comprehension's call would show
        if key.startswith(head) or key == name:
            keys.append(key)
    return keys


def _text_length(doc: Doc) -> int:
    """Without a final space, which `Doc.from_docs` may add."""
    return (last := doc[-1]).idx + len(last) if len(doc) else 0


def _store(doc: Doc, name: str, layer: Layer, length: int) -> None:
    mark = _text_mark(doc, length)
    columns = _encode([mark.opening, *layer.columns()])
    store_keys([doc], name, [f"{name}{_FORMAT}{mark.length} {mark.checksum} {columns}"])


def _text_mark(doc: Doc, length: int) -> TextMark:
    for key in doc.spans:  # another layer has it already, and `doc.text` is slow
        if key.startswith(PREFIX) and (found := _read_mark(key)) and found.length == length:
            return found
    text = doc.text[:length]
    return TextMark(length, checksum(text), text[:_OPENING])


def _read_mark(key: str) -> TextMark | None:
    try:
        # An escaped character takes up to twelve.
        name, length, number, rest = key[: 100 + 12 * _OPENING].split(" ", 3)
        opening, _ = _decode_part(rest, 1)
        return TextMark(int(length), int(number), opening) if name.endswith(_FORMAT[:-1]) else None
    except ValueError:
        return None


@lru_cache(maxsize=8)
def _decode(key: str) -> tuple[TextMark, Layer]:
    try:
        _, length, number, columns = key.split(" ", 3)
        opening, *rest = json.loads(columns)
        mark, layer = TextMark(int(length), int(number), opening), Layer(*rest)
        if len(layer.starts) == len(layer.ends) == len(layer.labels) == len(layer.notes):
            return mark, layer
    except ValueError, TypeError:
        pass
    raise _edited()


def _edited() -> GraphdepError:
    return GraphdepError(
        f"A key of doc.spans that starts with '{PREFIX}' was edited, or is another text's: "
        "delete those keys, and run the pipeline on the Doc again."
    )


def _gather(doc: Doc, name: str, keys: list[str]) -> Layer:
    """One layer from the keys of joined Docs, and from a group of format 1."""
    parts = [_decode(key) for key in keys if key != name]
    places = place(doc.text, [mark for mark, _ in parts])
    if places is None:
        raise _edited()
    rows = [
        (start + shift, end + shift, label, note)
        for shift, part in places
        for start, end, label, note in zip(*parts[part][1].columns())
    ]
    if name in keys:
        # Each row goes with the part of the text that it lies in, and keeps its order there.
        bounds = [at for shift, part in places for at in (shift, shift + parts[part][0].length)]
        rows += _format_1_rows(doc, name)
        rows.sort(key=lambda row: bisect_right(bounds, row[0]))
    columns: list[Any] = [list(column) for column in zip(*rows)]
    return Layer(*columns) if rows else _NO_LAYER


def _format_1_rows(doc: Doc, name: str) -> Iterator[tuple[int, int, str, str]]:
    # From its bytes, since after a merge spaCy refuses to give a Span that ends past the Doc.
    strings = doc.vocab.strings
    for packed in srsly.msgpack_loads(doc.spans[name].to_bytes())["spans"]:
        _, note, label, _, _, start, end = struct.unpack(">QQQllll", packed)
        yield start, end, strings[label], strings[note]
