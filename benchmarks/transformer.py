"""A pipeline of the transformer preset beside the bundled one, on EWT's test set and one core.

Usage: python benchmarks/transformer.py DATA_FOLDER MODEL [--only accuracy|speed]
"""

import argparse
from pathlib import Path
from tempfile import TemporaryDirectory

import torch
from common import paragraphs, print_table, treebank_scores, words_per_cpu_second

import spacy_graphdep

MEASURES = ["UPOS", "XPOS", "UAS", "LAS", "predicate_f1", "semantic_f1"]


def speeds(model, texts):
    """The faster of two interleaved passes over every fifth paragraph, after some of the others."""
    torch.set_num_threads(1)
    halved = {"components.tok2vec.model.bfloat16": "always"}
    pipelines = {
        "bundled": spacy_graphdep.load("en", exclude=["graphdep_constituency"]),
        "transformer": spacy_graphdep.load(model),
        "in bfloat16": spacy_graphdep.load(model, config=halved),
    }
    for nlp in pipelines.values():
        words_per_cpu_second(nlp, texts[1::20])
    passes = [[words_per_cpu_second(nlp, texts[::5]) for nlp in pipelines.values()] for _ in "12"]
    best = list(map(max, *passes))
    print_table(["", *pipelines], [["words/s", *best], ["ratio", *(s / best[0] for s in best)]])


def main():
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path)
    options.add_argument("model")
    options.add_argument("--only", choices=["accuracy", "speed"])
    args = options.parse_args()
    test = args.data / "en_ewt" / "test.conllu"
    if args.only != "speed":
        with TemporaryDirectory() as work:
            scores = treebank_scores(args.model, test, work)
        print_table(MEASURES, [map(scores.get, MEASURES)])
    if args.only != "accuracy":
        speeds(args.model, paragraphs(test))


if __name__ == "__main__":
    main()
