"""The shared encoder: spelling embeddings under residual BiLSTM layers, as a spaCy `tok2vec`.

It reads a paragraph at a time, since the parser finds sentences from its output. It sees neither
whitespace tokens, which get zeros, nor the other Docs of the batch.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from spacy.tokens import Doc
from spacy.util import registry
from thinc.api import Model

from ..._arrays import Flags, Floats, Ints
from ..._errors import GraphdepError
from ..._packing import offsets, owners, ranges
from ..numerics.blas import one_thread
from ..numerics.kernels import add_to_rows
from ..numerics.recurrence import PANEL_WIDTH
from ..numerics.word_rows import WordRows
from ..params import dropout_mask
from ..storage import StoredModel
from ..words import Words
from .bilstm import BILSTM, BiLSTM
from .imitation import IMITATION, Imitation, add_gradient
from .language_model import LANGUAGE_MODEL, LanguageModel, word_classes
from .spelling import SPELLING, SpellingEmbed
from .static_vectors import WithVectors

# A longer paragraph is read in windows, each with a margin of context on both sides.
WINDOW, MARGIN = 256, 20
# Prediction takes this many words at a time, so that the gates stay in the processor's cache.
CHUNK = 2000
# It halves a larger batch, whose arrays would take more memory than the Docs' own tensors.
MAX_TOKENS = 16_000


@registry.architectures("graphdep.BiLSTM.v1")
def build_encoder(
    width: int = 256,
    depth: int = 2,
    embed_width: int = 96,
    rows: int = 30000,
    recurrent_dropout: float = 0.0,
    static_vectors: bool = False,
    language_model: float = 0.0,
    rarity: float = 4.0,
    imitation: float = 0.0,
) -> Model[list[Doc], list[Floats]]:
    """`docs/components.md` describes the settings."""
    if min(embed_width, rows) < 1:
        raise GraphdepError("The encoder's embed_width and rows must be at least 1.")
    if min(language_model, rarity, imitation) < 0:
        raise GraphdepError("language_model, rarity and imitation cannot be negative.")
    embed = SpellingEmbed(embed_width, rows, rarity)
    embed = WithVectors(embed) if static_vectors else embed
    return encoder_over(embed, width, depth, recurrent_dropout, language_model, imitation)


def encoder_over(
    embed: Model[Words, Floats],
    width: int,
    depth: int,
    recurrent_dropout: float,
    language_model: float = 0.0,
    imitation: float = 0.0,
) -> Model[list[Doc], list[Floats]]:
    if width < 1 or width % (2 * PANEL_WIDTH):
        raise GraphdepError(
            f"The encoder's width must be a multiple of {2 * PANEL_WIDTH}, not {width}."
        )
    if depth < 1 or not 0 <= recurrent_dropout < 1:
        raise GraphdepError(
            "The encoder's depth must be at least 1, and its recurrent_dropout from 0 to below 1."
        )
    side_tasks: list[Model] = [LanguageModel(width, language_model)] if language_model else []
    side_tasks += [Imitation(imitation)] if imitation else []
    embed_width = embed.get_dim("nO")
    lstms = [BiLSTM(width if i else embed_width, width, recurrent_dropout) for i in range(depth)]
    return StoredModel(
        "graphdep_encoder",
        forward,
        init=init,
        dims={"nO": width},
        layers=[embed, *side_tasks, *lstms],
        attrs={"dropout_rate": 0.0},
    )


def init(model: Model, X: Any = None, Y: Any = None) -> None:
    model.layers[0].initialize(X=Words(X or ()))
    for layer in model.layers[1:]:
        layer.initialize()


def forward(model: Model, docs: list[Doc], is_train: bool) -> tuple[list[Floats], Callable]:
    if not all(map(model.layers[-1].has_param, model.layers[-1].param_names)):
        raise GraphdepError(
            "The encoder is not trained: call nlp.initialize() and train it, or load a trained "
            "pipeline."
        )
    if not is_train and len(docs) > 1 and sum(map(len, docs)) > MAX_TOKENS:
        halves = docs[: len(docs) // 2], docs[len(docs) // 2 :]
        return [Y for half in halves for Y in forward(model, half, False)[0]], lambda _: []
    words = Words(docs)
    # An array each, or one Doc that is kept would keep its whole batch.
    blank, width = np.zeros if words.has_spaces else np.empty, model.get_dim("nO")
    outputs = [blank((len(doc), width), np.float32) for doc in words.docs]
    if not len(words):
        return outputs, lambda d_outputs: []
    embedded, backprop_embed = model.layers[0](words, is_train)
    classes = word_classes(words) if is_train and _layers(model, LANGUAGE_MODEL) else None
    is_by_type = not is_train and model.layers[0].name == SPELLING
    vectors, steps = WordRows(outputs, words.tokens), []
    with one_thread():
        for read, starts, kept in chunk_windows(
            words.paragraph_starts, None if is_train else CHUNK, WINDOW
        ):
            encoded, backprop_layers = _run_layers(
                model,
                embedded.take(read, axis=0),
                starts,
                words.types[1].take(read) if is_by_type else None,
                None if classes is None else classes[read],
                is_train,
            )
            if np.count_nonzero(kept) == len(kept):
                vectors[read] = encoded
            else:
                vectors[read[kept]] = encoded[kept]
            if is_train:
                steps.append((read, kept, backprop_layers))

    def backprop(d_outputs: list[Floats]) -> list:
        dY = np.concatenate(d_outputs)
        d_embedded = np.zeros_like(embedded)
        with one_thread():
            for imitation in _layers(model, IMITATION):
                add_gradient(imitation, words.docs, outputs, dY)
            for read, kept, backprop_layers in steps:
                d_read = backprop_layers(dY[words.tokens[read]] * kept[:, None])
                add_to_rows(d_embedded, read[:, None], d_read)
        backprop_embed(d_embedded)
        return []

    return outputs, backprop


def chunk_windows(
    paragraphs: Ints, size: int | None, window_size: int
) -> list[tuple[Ints, Ints, Flags]]:
    """For each chunk: the words to read, where its sequences start, and the outputs to keep."""
    if (count := paragraphs[-1]) <= min(window_size, size or window_size):
        return [(np.arange(count, dtype=np.int32), paragraphs, np.ones(count, bool))]
    counts = -(-np.diff(paragraphs) // window_size)
    paragraph = owners(offsets(counts))
    first, last = paragraphs[paragraph], paragraphs[paragraph + 1]
    begin = first + window_size * ranges(np.zeros_like(counts), counts)
    end = np.minimum(begin + window_size, last)
    low, high = np.maximum(begin - MARGIN, first), np.minimum(end + MARGIN, last)
    # Sequences of like length keep the most rows in each step.
    order = np.argsort(low - high, kind="stable")
    chunk = np.cumsum((high - low)[order]) // (size or np.iinfo(np.int32).max)
    chunks = []
    for windows in np.split(order, np.flatnonzero(np.diff(chunk)) + 1):
        lengths = (high - low)[windows]
        read = ranges(low[windows], lengths)
        window = np.repeat(windows, lengths)
        chunks.append((read, offsets(lengths), (read >= begin[window]) & (read < end[window])))
    return chunks


def _layers(model: Model, name: str) -> list[Model]:
    return [layer for layer in model.layers if layer.name == name]


def _run_layers(
    model: Model, X: Floats, starts: Ints, types: Ints | None, classes: Ints | None, is_train: bool
) -> tuple[Floats, Callable]:
    """The words' `classes` are given when the language model is to learn.

    Their `types` are given if those of one type have one vector.
    """
    rate = model.attrs["dropout_rate"] if is_train else 0

    def dropout(values: Floats) -> tuple[Floats, Callable[[Floats], Floats]]:
        if not rate:
            return values, lambda gradient: gradient
        mask = dropout_mask(rate, len(starts) - 1, values.shape[1])[owners(starts)]
        return values * mask, lambda gradient: gradient * mask

    callbacks = []
    for depth, lstm in enumerate(_layers(model, BILSTM)):
        dropped, backprop_dropout = dropout(X)
        batch = (dropped, starts) if depth or types is None else (dropped, starts, types)
        Y, backprop_lstm = lstm(batch, is_train)
        X = np.add(Y, X, out=None if is_train else Y) if depth else Y
        if is_train:
            callbacks.append((depth, Y, backprop_dropout, backprop_lstm))
    X, backprop_output = dropout(X)

    def backprop(dY: Floats) -> Floats:
        dY = backprop_output(dY)
        for depth, Y, backprop_dropout, backprop_lstm in reversed(callbacks):
            if classes is not None and not depth:
                dY = dY + model.layers[1]((Y, classes, starts), True)[1](None)
            dX = backprop_dropout(backprop_lstm(dY))
            dY = dY + dX if depth else dX
        return dY

    return X, backprop
