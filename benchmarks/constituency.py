"""Bracket F1 on English-EWT: the bundled pipeline, and the `linear` preset with each help.

Usage: python benchmarks/constituency.py DATA_FOLDER [ROW...] [--split dev] [--work FOLDER]

The `linear` rows train on the brackets alone. The first of them parses the unlabelled text.
"""

import argparse
import json
from pathlib import Path

from common import graphdep, print_table
from runs import Runs

ROWS = ["bundled", "linear", "lexicon", "pipeline", "uptraining"]
STAND_ALONE = {"components.graphdep_parser.tagging": "pipeline"}


def model_for(row, runs, data):
    def linear(name, *flags, **settings):
        train = data / "en_ewt" / "train.ptb"
        return runs.model(name, train, "--preset", "linear", *flags, **settings)

    def parsed_text():
        return runs.parsed(linear("linear"), data / "unlabelled" / "en.tok.txt", "--from", "tokens")

    if row == "lexicon":
        lexicon = runs.work / "lexicon.bin"
        if not lexicon.exists():
            graphdep("lexicon", parsed_text(), "--output", lexicon)
        return linear(row, "--lexicon", lexicon)
    if row == "uptraining":
        tagged = runs.work / "tagged.conllu"
        if not tagged.exists():
            graphdep("convert", parsed_text(), "--tags-only", "--output", tagged)
        return linear(row, "--extra", tagged, "--extra-share", 0.001, **STAND_ALONE)
    if row == "pipeline":
        return linear(row, **STAND_ALONE)
    return "en" if row == "bundled" else linear(row)


def main():
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path)
    options.add_argument("rows", nargs="*", metavar="ROW", help=", ".join(ROWS))
    options.add_argument("--split", default="test")
    options.add_argument("--work", type=Path, default=Path("work/constituency"))
    args = options.parse_args()
    if unknown := set(args.rows) - set(ROWS):
        options.error(f"no such row: {min(unknown)}")
    args.work.mkdir(parents=True, exist_ok=True)
    gold = args.data / "en_ewt" / f"{args.split}.ptb"
    runs = Runs(args.work, "en", gold.with_name("dev.ptb"), gold)

    def scores(row):
        system = args.work / f"{row}.{args.split}.ptb"
        graphdep("parse", gold, "--model", model_for(row, runs, args.data), "--output", system)
        found = json.loads(graphdep("evaluate", gold, system, "--json"))
        return row, found["xpos"], found["bracket_f1"]

    print_table(["", "XPOS", "bracket F1"], map(scores, args.rows or ROWS))


if __name__ == "__main__":
    main()
