"""Where a pipeline's time goes on EWT's dev paragraphs, and the limit that its arithmetic sets.

Usage: python benchmarks/stages.py DATA_FOLDER [--model NAME_OR_PATH]

There is a column for each instruction set that this processor has. The limit is the time of the
encoder's products alone, at the speed of one product of their size that stays in the cache.
"""

import argparse
import time
from pathlib import Path

from common import paragraphs, print_table  # isort: skip - it keeps NumPy to one thread

import numpy as np

import spacy_graphdep
from spacy_graphdep._models.numerics import simd
from spacy_graphdep._models.numerics.rounding import multiplier

ROUNDS = 3


def timed(function, *arguments):
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def stages(model, warm_up, texts):
    """Microseconds a word for each stage, in a newly loaded pipeline."""
    nlp = spacy_graphdep.load(model)
    list(nlp.pipe(warm_up))
    docs, seconds = timed(list, map(nlp.make_doc, texts))
    times = {"tokenizer": seconds}
    for name, component in nlp.pipeline:
        docs, times[name] = timed(list, component.pipe(docs, batch_size=nlp.batch_size))
    times["all"] = sum(times.values())
    found = {name: 1e6 * seconds / sum(map(len, docs)) for name, seconds in times.items()}
    return found | {"the encoder's limit": encoder_limit(nlp)}


def encoder_limit(nlp):
    layers = [n for n in nlp.get_pipe("tok2vec").model.walk() if n.name == "graphdep_bilstm"]
    products = sum(layer.get_param(name).size for layer in layers for name in "WU")
    chance = np.random.default_rng(0)
    X, W = (chance.standard_normal(shape, np.float32) for shape in ((96, 320), (320, 640)))
    multiply = multiplier(W, None, False)
    seconds = min(timed(lambda: [multiply(X).shape for _ in range(100)])[1] for _ in range(5))
    return 1e6 * products * seconds / (100 * len(X) * W.size)


def main():
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path)
    options.add_argument("--model", default="en")
    args = options.parse_args()
    texts = paragraphs(args.data / "en_ewt" / "dev.conllu")
    warm_up = paragraphs(args.data / "en_ewt" / "train.conllu")[:100]
    runs = {name: [] for name in reversed(simd.INSTRUCTION_SETS)}
    for _ in range(ROUNDS):
        for name, measured in runs.items():
            with simd.instruction_set(name):
                measured.append(stages(args.model, warm_up, texts))
    names = runs["portable"][0]
    rows = [[name, *(min(run[name] for run in some) for some in runs.values())] for name in names]
    print_table(["µs a word", *runs], rows)


if __name__ == "__main__":
    main()
