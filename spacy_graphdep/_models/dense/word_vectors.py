"""Any spaCy `tok2vec` or listener, as one row for each word of a batch."""

from collections.abc import Callable
from typing import cast

import numpy as np
from spacy.pipeline.tok2vec import Tok2VecListener
from thinc.api import Model

from ..._arrays import Floats
from ..._errors import GraphdepError
from ..numerics.word_rows import WordRows
from ..words import Words

# So many words' vectors and scores stay in the processor's cache.
BLOCK = 384


def initialize_encoder(tok2vec: Model, words: Words) -> int:
    """Initialise an encoder, and return the width of its output."""
    sample = words.docs[:10]
    tok2vec.initialize(X=sample)
    return tok2vec.get_dim("nO") if tok2vec.has_dim("nO") else tok2vec.predict(sample)[0].shape[1]


def encode(tok2vec: Model, words: Words, is_train: bool) -> tuple[WordRows, Callable]:
    """The words' vectors, which are copied only as they are indexed: `[:]` gives them all."""
    if isinstance(tok2vec, Tok2VecListener):
        _check_tensors(tok2vec, words, is_train)
    outputs, backprop_docs = tok2vec(words.docs, is_train)
    arrays = [np.ascontiguousarray(each, np.float32) for each in outputs]
    vectors = WordRows(arrays, words.tokens, copies=is_train)

    def backprop(dX: Floats) -> None:
        d_tokens = dX
        if words.has_spaces:
            d_tokens = np.zeros((words.token_starts[-1], vectors.width), np.float32)
            d_tokens[words.tokens] = dX
        backprop_docs(words.by_doc(d_tokens))
        if isinstance(tok2vec, Tok2VecListener):
            # The spent batch holds memory, and closures that cannot be pickled.
            tok2vec.receive(cast(int, None), None, None)

    return vectors, backprop


def in_blocks(function: Callable[[slice], np.ndarray], count: int) -> np.ndarray:
    """`function(slice(0, count))`, for one that works row by row, a block of rows at a time."""
    first = function(slice(0, BLOCK))
    if count <= BLOCK:
        return first
    result = np.empty((count, *first.shape[1:]), first.dtype)
    result[:BLOCK] = first
    for start in range(BLOCK, count, BLOCK):
        result[start : start + BLOCK] = function(slice(start, start + BLOCK))
    return result


def _check_tensors(listener: Tok2VecListener, words: Words, is_train: bool) -> None:
    # Left alone, a listener answers a missing tensor with zeros.
    width = listener.get_dim("nO")
    if not is_train and any(len(d) and d.tensor.shape != (len(d), width) for d in words.docs):
        raise GraphdepError(
            f"A component listens to an encoder of width {width}, but the Doc has no such "
            "tensor: put its tok2vec before it in the pipeline, and keep that enabled."
        )
