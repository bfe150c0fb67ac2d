"""Two ways to save matrix products that the pipeline does not take, each timed beside its own.

Usage: python benchmarks/products.py DATA_FOLDER [--model NAME_OR_PATH]

The first looks the encoder's first input product up by word type, in a cache that never misses.
The second makes, in one product, every projection that the components make of each word.
"""

import argparse
import time
from pathlib import Path
from statistics import median

from common import paragraphs, print_table  # isort: skip - it keeps NumPy to one thread

import numpy as np

import spacy_graphdep
from spacy_graphdep._models.dense.word_vectors import BLOCK
from spacy_graphdep._models.numerics.kernels import sum_rows
from spacy_graphdep._models.numerics.rounding import multiplier
from spacy_graphdep._models.words import Words

ROUNDS = 5
TILE = 24  # rows, so that the gates stay in the cache, as the encoder's do


def microseconds(ways, count, size):
    """A word's, for each way. A way is a function of a slice of the words."""
    runs = [[] for _ in ways]
    for _ in range(ROUNDS):
        for way, measured in zip(ways, runs):
            start = time.process_time()
            for first in range(0, count, size):
                way(slice(first, first + size))
            measured.append(1e6 * (time.process_time() - start) / count)
    return list(map(median, runs))


def by_word_type(nlp, words):
    embed, *layers = nlp.get_pipe("tok2vec").model.layers
    lstm = next(layer for layer in layers if layer.name == "graphdep_bilstm")
    X, types = embed.predict(words), words.types[1]
    multiply = multiplier(lstm.get_param("W"), lstm.get_param("b"), False)
    cache = multiply(X[np.unique(types, return_index=True)[1]])
    ways = [lambda some: multiply(X[some]), lambda some: sum_rows(cache, types[some, None])]
    return microseconds(ways, len(X), TILE)


def all_at_once(nlp, words):
    X = np.concatenate([doc.tensor for doc in words.docs])
    layers = [node for name, pipe in nlp.pipeline[1:] for node in pipe.model.walk()]
    weights = [node.get_param("W") for node in layers if node.has_param("W")]
    weights = [W for W in weights if len(W) == X.shape[1]]
    joined = np.hstack(weights)
    apart, together = [multiplier(W, None, False) for W in weights], multiplier(joined, None, False)
    ways = [lambda some: [multiply(X[some]).shape for multiply in apart], lambda s: together(X[s])]
    return microseconds(ways, len(X), BLOCK)


def main():
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path)
    options.add_argument("--model", default="en")
    args = options.parse_args()
    nlp = spacy_graphdep.load(args.model)
    texts = paragraphs(args.data / "en_ewt" / "dev.conllu")
    words = Words(nlp.get_pipe("tok2vec").pipe(map(nlp.make_doc, texts)))
    rows = [
        ["the input product, cached by word type", *by_word_type(nlp, words)],
        ["one product for all projections", *all_at_once(nlp, words)],
    ]
    print_table(["µs a word", "as it is", "that way"], rows)


if __name__ == "__main__":
    main()
