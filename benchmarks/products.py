"""Two ways to save matrix products, each timed beside the plain one.

Usage: python benchmarks/products.py DATA_FOLDER [--model NAME_OR_PATH]

The encoder's first layer makes its input product once for each word type of a batch. The pipeline
does not take the second way: one product for every projection that the components make of a word.
"""

import argparse
import time
from pathlib import Path
from statistics import median

from common import paragraphs, print_table  # isort: skip - it keeps NumPy to one thread

import numpy as np
from spacy.util import minibatch

import spacy_graphdep
from spacy_graphdep._models.dense.word_vectors import BLOCK
from spacy_graphdep._models.numerics.rounding import multiplier
from spacy_graphdep._models.words import Words

ROUNDS = 5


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
    batches = [Words(docs) for docs in minibatch(words.docs, nlp.batch_size)]
    inputs = [(embed.predict(each), each.paragraph_starts, each.types[1]) for each in batches]
    ways = [lambda _, n=n: [lstm.predict(each[:n]).shape for each in inputs] for n in (2, 3)]
    return microseconds(ways, len(words), len(words))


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
        ["the first layer, with its input product by word type", *by_word_type(nlp, words)],
        ["one product for all projections", *all_at_once(nlp, words)],
    ]
    print_table(["µs a word", "plainly", "that way"], rows)


if __name__ == "__main__":
    main()
