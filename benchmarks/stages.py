"""Where a pipeline's time goes on EWT's dev paragraphs, and the limit that each stage's work sets.

Usage: python benchmarks/stages.py DATA_FOLDER [--model NAME_OR_PATH] [--instruction-set NAME]...

A stage's work is counted as it runs: the multiplications of its matrix products, and the bytes of
floats that those read and write, or that it gathers from tables. Its limit is the time of the first
at the speed of one product that stays in the cache, and of the second at the speed of such a copy.
Searching, hashing, strings and the Docs are left out, so the tokenizer has no limit.
"""

import argparse
import gc
import sys
import time
from collections import Counter
from contextlib import ExitStack, contextmanager
from pathlib import Path
from statistics import median
from unittest.mock import patch

from common import paragraphs, print_table  # isort: skip - it keeps NumPy to one thread

import numpy as np

import spacy_graphdep
from spacy_graphdep._models.numerics import kernels, simd
from spacy_graphdep._models.numerics.rounding import multiplier

ROUNDS = 5


def timed(function, *arguments):
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def by_stage(nlp, texts, clock):
    """How far `clock` moves a word in each stage. The stages take turns, as in `nlp.pipe`."""
    totals, words = {}, 0
    steps = {name: pipe.pipe for name, pipe in nlp.pipeline}
    for first in range(0, len(texts), nlp.batch_size):
        docs = texts[first : first + nlp.batch_size]
        for name, step in ({"tokenizer": nlp.tokenizer.pipe} | steps).items():
            start = clock()
            docs = list(step(docs, batch_size=nlp.batch_size))
            totals[name] = totals.get(name, 0) + clock() - start
        words += sum(map(len, docs))
    return {name: total / words for name, total in (totals | {"all": sum(totals.values())}).items()}


def seconds(model, warm_up, texts):
    nlp = spacy_graphdep.load(model)
    list(nlp.pipe(warm_up))
    gc.collect()
    return by_stage(nlp, texts, time.process_time)


@contextmanager
def counting(work):
    """Have the kernels add to `work`, wherever the package has imported them."""

    def counted(function, cost):
        def run(*arguments, **named):
            multiplications, floats = cost(*arguments)
            work.update(multiplications=multiplications, bytes=4 * floats)
            return function(*arguments, **named)

        return run

    def count_product(W, b, is_train):
        return counted(
            multiplier(W, b, is_train), lambda X: (len(X) * W.size, len(X) * sum(W.shape))
        )

    def count_states(E, table, slots, *rest):
        def cost(keys, _):
            return 0, (keys.size + len(keys) * len(slots)) * E.shape[1]

        return counted(hidden_states(E, table, slots, *rest), cost)

    def count_lstm(layer):
        def cost(_, batch):
            words, W, U = len(batch[0]), layer.get_param("W"), layer.get_param("U")
            rows = len(np.unique(batch[2])) if len(batch) > 2 else words  # one for each type
            return rows * W.size + words * U.size, words * (len(W) + layer.get_dim("nO"))

        return counted(layer._func, cost)

    def paired(embeddings, keys, left, right, pairs, _):
        return 0, (keys.size + 2 * pairs.size + len(keys)) * embeddings.shape[1]

    def gathered(table, rows, *_):
        return 0, rows.size * table.shape[1]

    def cells(queries, heads, root, biases, starts):
        return (floats := len(root) * int((np.diff(starts) ** 2).sum())), floats

    hidden_states = kernels.HiddenStates
    stand_ins = {
        multiplier: count_product,
        hidden_states: count_states,
        kernels.sum_rows: counted(kernels.sum_rows, gathered),
        kernels.products: counted(kernels.products, gathered),
        kernels.pair_hidden: counted(kernels.pair_hidden, paired),
        kernels.ArcBlocks: counted(kernels.ArcBlocks, cells),
    }
    with ExitStack() as patches:
        for module in [m for name, m in sys.modules.items() if name.startswith("spacy_graphdep")]:
            for kernel, stand_in in stand_ins.items():
                if getattr(module, kernel.__name__, None) is kernel:
                    patches.enter_context(patch.object(module, kernel.__name__, stand_in))
        yield count_lstm


def work_done(model, texts):
    """Multiplications and bytes a word, for each stage."""
    nlp, work = spacy_graphdep.load(model), Counter()
    with counting(work) as count_lstm:
        for layer in {node for _, pipe in nlp.pipeline for node in pipe.model.walk()}:
            if layer.name == "graphdep_bilstm":
                layer._func = count_lstm(layer)
        return by_stage(nlp, texts, lambda: np.array([work["multiplications"], work["bytes"]]))


def unit_costs():
    """The seconds of a multiplication, and of a byte's copy."""
    chance = np.random.default_rng(0)
    X, W = (chance.standard_normal(shape, np.float32) for shape in ((96, 320), (320, 640)))
    multiply, copy = multiplier(W, None, False), X.copy()

    def best(function):
        return (
            min(timed(lambda: [function() is None for _ in range(100)])[1] for _ in range(5)) / 100
        )

    # Not `np.copyto`, which some processors run ten times as slowly at some alignments.
    product = best(lambda: multiply(X)) / (len(X) * W.size)
    return np.array([product, best(lambda: np.negative(X, out=copy)) / X.nbytes])


def main():
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path)
    options.add_argument("--model", default="en")
    options.add_argument("--instruction-set", action="append", choices=simd.INSTRUCTION_SETS)
    options.add_argument("--rounds", type=int, default=ROUNDS)
    args = options.parse_args()
    texts = paragraphs(args.data / "en_ewt" / "dev.conllu")
    warm_up = paragraphs(args.data / "en_ewt" / "train.conllu")[:400]
    runs = {name: [] for name in args.instruction_set or reversed(simd.INSTRUCTION_SETS)}
    for _ in range(args.rounds):
        for name, measured in runs.items():
            with simd.instruction_set(name):
                measured.append((seconds(args.model, warm_up, texts), unit_costs()))
    rows = []
    for stage, work in work_done(args.model, texts).items():
        rows.append([stage, *(work / 1000).tolist()])
        for measured in runs.values():
            rows[-1].append(1e6 * median(times[stage] for times, _ in measured))
            rows[-1].append(1e6 * median(float(work @ costs) for _, costs in measured) or None)
    columns = [column for name in runs for column in (f"µs, {name}", "its limit")]
    print_table(["a word", "thousand multiplications", "kB", *columns], rows)


if __name__ == "__main__":
    main()
