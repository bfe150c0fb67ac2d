"""CPU time of the decoders alone, on lattices made by adding noise to gold trees.

Usage: python benchmarks/decoding.py DATA_FOLDER
"""

import argparse
import itertools
import time
from pathlib import Path

import numpy as np

from spacy_graphdep._decoders.chart import Chart
from spacy_graphdep._decoders.lattice import Lattice
from spacy_graphdep._decoders.parts import ORDERS
from spacy_graphdep._decoders.pruning import Thresholds, prune_heads, prune_tags
from spacy_graphdep._decoders.spanning import SpanningChart
from spacy_graphdep._formats.reading import read_sentences
from spacy_graphdep._packing import offsets

# How far the gold tag and the gold head stand above the noise.
MARGINS = {"sharp": (11.5, 8.5), "blunt": (10.0, 6.0), "untrained": (0, 0)}
SEARCHES = {
    "joint": Chart,
    "joint-context": lambda lattice, order: Chart(lattice, order, context=True),
    "spanning-tree": SpanningChart,
}


def timed(function, *arguments):
    """The result, and the least CPU time of three runs."""
    times = []
    for _ in range(3):
        start = time.process_time()
        result = function(*arguments)
        times.append(time.process_time() - start)
    return result, min(times)


def first_pass(trees, tag_margin, head_margin):
    rng = np.random.default_rng(0)
    tags = rng.normal(0, 2, (sum(map(len, trees)), 50))
    tags[:, 0] += tag_margin
    blocks = []
    for heads in trees:
        words = np.arange(len(heads))
        distance = np.abs(words - words[:, None]) + 5 * np.eye(len(heads))
        distance[words, heads] = 1
        block = rng.normal(0, 2, distance.shape) - head_margin / 6 * np.log(distance)
        block[words, heads] += head_margin
        blocks.append(block.ravel())
    return tags.astype(np.float32), np.concatenate(blocks, dtype=np.float32)


def prune(starts, tags, blocks, projective):
    thresholds = Thresholds() if projective else Thresholds(max_tags=1)
    deps, heads = prune_heads(starts, blocks, thresholds, projective=projective)
    return Lattice(starts, *prune_tags(tags, thresholds), deps, heads, np.full_like(deps, -1))


def measure(trees, margins, search, order):
    starts = offsets([len(heads) for heads in trees])
    tags, blocks = first_pass(trees, *margins)
    lattice, pruning = timed(prune, starts, tags, blocks, search != "spanning-tree")
    chart, building = timed(SEARCHES[search], lattice, order)
    rows = offsets(np.repeat(np.diff(starts), np.diff(starts)))[:-1]
    rows -= np.repeat(starts[:-1], np.diff(starts))
    by_arc = blocks[rows[lattice.arc_deps] + lattice.arc_heads]
    scores = np.random.default_rng(0).normal(0, 0.5, chart.size).astype(np.float32)
    scores[chart.slices["arc"]] += by_arc[chart.parts["arc"][:, 2]]
    times = pruning, building, timed(chart.best, scores)[1], timed(chart.arc_marginals, scores)[1]
    counts = len(lattice.node_words), len(lattice.arc_deps), chart.size
    return [value / starts[-1] for value in (*counts, *(1e6 * seconds for seconds in times))]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--lattices", nargs="+", choices=MARGINS, default=list(MARGINS))
    arguments = parser.parse_args()
    sentences = itertools.islice(read_sentences(arguments.data / "en_ewt/dev.conllu"), 0, None, 8)
    trees = [[head - 1 if head else i for i, head in enumerate(s.heads)] for s in sentences]
    print("Counts and microseconds, per word.\n")
    print("| lattice | search | order | tags | heads | parts | prune | build | best | marginals |")
    print("|---" * 10 + "|")
    for name, search, order in itertools.product(arguments.lattices, SEARCHES, ORDERS):
        figures = " | ".join(f"{x:.1f}" for x in measure(trees, MARGINS[name], search, order))
        print(f"| {name} | {search} | {order} | {figures} |")


if __name__ == "__main__":
    main()
