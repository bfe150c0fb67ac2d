"""What partial trees, raw text and translations add to a small treebank.

Usage: python benchmarks/more_data.py DATA_FOLDER partial|ensemble|transfer [--seeds N] [--dev]

Treebanks are cut down to their tags and trees, so only the parser is trained.
"""

import argparse
import random
from dataclasses import replace
from pathlib import Path

from common import print_table
from runs import Runs, write_conllu

from spacy_graphdep.formats.reading import read_sentences
from spacy_graphdep.formats.sentence import BLANK, Sentence

DEV_SENTENCES = 500  # enough to pick a checkpoint
BLANKED = 0.7


def tags_and_trees(path):
    return [
        replace(
            Sentence.from_words(s.forms), upos=s.upos, xpos=s.xpos, heads=s.heads, deprels=s.deprels
        )
        for s in read_sentences(path)
    ]


def sample(sentences, size):
    return random.Random(0).sample(sentences, size)


def english(args, size):
    """A sample of EWT's training sentences, and the runs on it."""
    folder = args.data / "en_ewt"
    dev = sample(tags_and_trees(folder / "dev.conllu"), DEV_SENTENCES)
    gold = folder / ("dev.conllu" if args.dev else "test.conllu")
    runs = Runs(args.work, "en", write_conllu(args.work / "en.dev.conllu", dev), gold, args.seeds)
    return sample(tags_and_trees(folder / "train.conllu"), size), runs


def with_blanks(sentence, chance):
    kept = [chance.random() >= BLANKED for _ in sentence.heads]
    return replace(
        sentence,
        heads=[head if keep else None for head, keep in zip(sentence.heads, kept)],
        deprels=[label if keep else BLANK for label, keep in zip(sentence.deprels, kept)],
    )


def partial(args):
    sentences, runs = english(args, 4000)
    chance = random.Random(0)
    whole = write_conllu(args.work / "en.4000.conllu", sentences)
    blanked = [with_blanks(sentence, chance) for sentence in sentences]
    blanked = write_conllu(args.work / "en.4000.blanked.conllu", blanked)
    base = runs.mean("whole", whole, "--epochs", 20)
    scores = runs.mean("blanked", blanked, "--epochs", 20)
    rows = [["all heads", *base, None], ["70% blanked", *scores, 100 * scores[0] / base[0]]]
    print_table(["4,000 EWT sentences", "UAS", "LAS", "% of the UAS"], rows)


def ensemble(args):
    sentences, runs = english(args, 1000)
    train = write_conllu(args.work / "en.1000.conllu", sentences)
    print(runs.mean("alone", train), runs.mean("linear", train, "--preset", "linear"))


def main():
    rows = {row.__name__: row for row in (partial, ensemble)}
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path)
    options.add_argument("row", choices=rows)
    options.add_argument("--seeds", type=int, default=1)
    options.add_argument("--dev", action="store_true", help="Score dev, not test.")
    options.add_argument("--work", type=Path, default=Path("work"))
    args = options.parse_args()
    args.work.mkdir(exist_ok=True)
    rows[args.row](args)


if __name__ == "__main__":
    main()
