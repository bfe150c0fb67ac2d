"""Whole roleset names that are right, among the gold predicates that are found, from gold words.

Usage: python benchmarks/senses.py DATA_FOLDER [--model NAME_OR_PATH]... [--split dev|test]
"""

import argparse
from pathlib import Path

from common import print_table, treebank_scores

from spacy_graphdep._formats.reading import read_sentences

KINDS = {
    "verbs": lambda upos, sense: upos == "VERB",
    "verbs with a particle": lambda upos, sense: upos == "VERB" and "_" in sense,
    "nouns": lambda upos, sense: upos == "NOUN",
    "all": lambda upos, sense: True,
}
SCORES = ("predicate_f1", "sense_accuracy", "semantic_f1")


def accuracies(gold, system):
    """A percentage for each of the kinds, which go by the gold tag and sense."""
    right = {kind: [] for kind in KINDS}
    for expected, sentence in zip(read_sentences(gold), read_sentences(system), strict=True):
        found = {frame.predicate: frame.sense for frame in sentence.frames or ()}
        for word, sense, *_ in expected.frames or ():
            for kind, holds in KINDS.items():
                if word in found and holds(expected.upos[word], sense):
                    right[kind].append(found[word] == sense)
    return [100 * sum(flags) / len(flags) for flags in right.values()]


def main():
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path)
    options.add_argument("--model", action="append")
    options.add_argument("--split", choices=["dev", "test"], default="dev")
    options.add_argument("--work", type=Path, default=Path("work"))
    args = options.parse_args()
    args.work.mkdir(exist_ok=True)
    gold, rows = args.data / "en_ewt" / f"{args.split}.conllu", []
    for model in args.model or ["en"]:
        scores = treebank_scores(model, gold, args.work)
        senses = accuracies(gold, args.work / "system.conllu")
        rows.append([model, *senses, *map(scores.get, SCORES)])
    print_table(["pipeline", *KINDS, *SCORES], rows)


if __name__ == "__main__":
    main()
