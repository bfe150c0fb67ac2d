"""What pruning keeps of the gold analysis, and how well `head_prob` is calibrated.

Usage: python benchmarks/confidence.py DATA_FOLDER [--model NAME_OR_PATH]...
"""

import argparse
from pathlib import Path

import numpy as np
from common import print_table

import spacy_graphdep
from spacy_graphdep._models.words import Words
from spacy_graphdep._pipeline.alignment import WordAlignment
from spacy_graphdep._pipeline.parser.gold import Forest, read_annotations
from spacy_graphdep._training.corpus import make_corpus

BINS = 10


def parsed_examples(nlp, path):
    examples = list(make_corpus(path, max_sentences=1)(nlp))
    for eg in examples:
        for token in eg.predicted[1:]:
            token.is_sent_start = False
    for eg, doc in zip(examples, nlp.pipe(eg.predicted for eg in examples)):
        eg.predicted = doc
    return examples


def calibration_error(examples):
    probs = np.array([token._.head_prob for eg in examples for token in eg.predicted])
    right = np.array([a.head.i == b.head.i for eg in examples for a, b in zip(eg.x, eg.y)])
    bins = np.minimum((probs * BINS).astype(int), BINS - 1)
    return float(100 * np.abs(np.bincount(bins, probs - right)).sum() / len(probs))


def coverage(parser, examples):
    """Percentages of gold tags and (lifted) gold heads in the lattice, and its size a word."""
    totals = np.zeros(5)
    for start in range(0, len(examples), 200):
        batch = examples[start : start + 200]
        found = parser._search_again([eg.predicted for eg in batch])
        lattice, words = found.search.lattice, Words(eg.predicted for eg in batch)
        known = read_annotations(WordAlignment(words, batch))
        forest = Forest.of(known, lattice.starts, found.inventory, parser._settings.projectivity)
        tags = lattice.node_words[forest.tags[lattice.node_words, lattice.node_tags]]
        heads = lattice.arc_deps[forest.heads[lattice.arc_deps] == lattice.arc_heads]
        kept = 100 * len(set(tags)), 100 * len(set(heads))
        totals += *kept, len(lattice.node_words), len(lattice.arc_deps), len(words)
    return (totals[:4] / totals[4]).tolist()


def main():
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path)
    options.add_argument("--model", action="append")
    options.add_argument("--split", default="test", help="of EWT, for the calibration error")
    args = options.parse_args()
    rows = []
    for model in args.model or ["en"]:
        nlp = spacy_graphdep.load(model, exclude=["graphdep_predicates", "graphdep_srl"])
        dev, *others = (
            parsed_examples(nlp, args.data / f"{name}.conllu")
            for name in ("en_ewt/dev", f"en_ewt/{args.split}", "parallel/pud.en")
        )
        kept = coverage(nlp.get_pipe("graphdep_parser"), dev)
        rows.append([model, *kept, *map(calibration_error, others)])
    header = ["", "gold tags kept", "gold heads kept", "tags a word", "heads a word"]
    print_table([*header, "calibration error, EWT", "calibration error, PUD"], rows)


if __name__ == "__main__":
    main()
