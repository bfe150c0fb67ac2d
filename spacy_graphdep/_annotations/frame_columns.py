"""The frames of a whole batch as columns, to and from the layer that `frames.py` describes."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from .._arrays import Floats, Ints
from .._models.words import Words
from .._packing import offsets, owners
from .frames import FRAMES_KEY, not_whole_frames
from .storage import key_writer, keys_of, read_layer, token_at


class PredicateColumns(NamedTuple):
    """A row for each frame, in text order."""

    tokens: Ints  # among the batch's
    senses: list[str]
    scores: Floats
    definitions: list[str]  # empty for none


class ArgumentColumns(NamedTuple):
    """A row for each argument, frame by frame. Heads and spans count the batch's tokens."""

    frames: Ints
    roles: list[str]
    heads: Ints
    spans: Ints  # (arguments, 2)
    scores: Floats
    descriptions: list[str]  # empty for none
    are_filled: bool = False  # whether the spans are the tree's, as a `FilledSpan` is


_NO_ROWS, _NO_SCORES = np.zeros(0, np.int32), np.zeros(0, np.float32)
NO_PREDICATES = PredicateColumns(_NO_ROWS, [], _NO_SCORES, [])
NO_ARGUMENTS = ArgumentColumns(_NO_ROWS, [], _NO_ROWS, _NO_ROWS.reshape(0, 2), _NO_SCORES, [])


def joined_arguments(parts: list[ArgumentColumns]) -> ArgumentColumns:
    """The rows of one part or more, end to end."""
    if len(parts) == 1:
        return parts[0]
    frames, roles, heads, spans, scores, descriptions, are_filled = zip(*parts)
    return ArgumentColumns(
        np.concatenate(frames),
        list(chain.from_iterable(roles)),
        np.concatenate(heads),
        np.concatenate(spans),
        np.concatenate(scores),
        list(chain.from_iterable(descriptions)),
        all(are_filled),
    )


def frame_keys(
    words: Words, predicates: PredicateColumns, arguments: ArgumentColumns = NO_ARGUMENTS
) -> list[str]:
    """The `layer_keys` that `write_frames` would give the Docs."""
    keys = key_writer(words, FRAMES_KEY).of_frames(predicates, arguments)
    words.share(predicates, _read_predicates, [[key] for key in keys])
    return keys


def read_predicates(words: Words) -> PredicateColumns:
    """The frames that the Docs have, less their arguments. Scores are good to four decimals."""
    keys = [keys_of(doc, FRAMES_KEY) for doc in words.docs]
    if any(FRAMES_KEY in own for own in keys):
        return _read_predicates(words, keys)  # format 1 keeps them outside the key
    return words.shared(_read_predicates, keys)


def _read_predicates(words: Words, _keys: list[list[str]]) -> PredicateColumns:
    layers = [read_layer(doc, FRAMES_KEY) for doc in words.docs]
    starts, labels, notes = (
        list(chain.from_iterable(getattr(layer, name) for layer in layers))
        for name in ("starts", "labels", "notes")
    )
    rows: list[int] = []
    definitions: list[str] = []
    for row, note in enumerate(notes):
        if (kind := note[:1]) == "p":
            rows.append(row)
            definitions.append("")
        elif kind == "d" and rows:
            definitions[-1] = note[1:]
        elif kind not in ("a", "s", "f"):
            raise not_whole_frames()
    docs = owners(offsets([len(layer.notes) for layer in layers]))[rows]
    return PredicateColumns(
        token_at(words, docs, [starts[row] for row in rows]),
        [labels[row] for row in rows],
        np.array([float(notes[row][1:]) for row in rows], np.float32),
        definitions,
    )
