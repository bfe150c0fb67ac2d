"""What partial trees, raw text and translations add to a small treebank.

Usage: python benchmarks/more_data.py DATA_FOLDER partial|ensemble|transfer [--seeds N] [--dev]

Treebanks are cut down to their tags and trees, so only the parser is trained.
"""

import argparse
import json
import random
from dataclasses import replace
from pathlib import Path

from common import graphdep, print_table
from runs import Runs, write_conllu

from spacy_graphdep._formats.reading import read_sentences
from spacy_graphdep._formats.sentence import BLANK, Sentence

LINEAR = ("--preset", "linear")
DEV_SENTENCES = 500  # enough to pick a checkpoint
BLANKED = 0.7
RAW_SENTENCES = 10_000
# Fewer than the preset would take, so that a row's runs fit in half an hour.
PARTIAL_EPOCHS = 12
MIXED_EPOCHS = 24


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


def print_gains(title, rows):
    """Each row is a name, UAS and LAS. The first is the baseline."""
    print_table([title, "UAS", "LAS", "UAS gained"], [[*row, row[1] - rows[0][1]] for row in rows])


def partial(args):
    sentences, runs = english(args, 4000)
    chance = random.Random(0)
    whole = write_conllu(args.work / "en.4000.conllu", sentences)
    blanked = [with_blanks(sentence, chance) for sentence in sentences]
    blanked = write_conllu(args.work / "en.4000.blanked.conllu", blanked)
    base = runs.mean("whole", whole, "--epochs", PARTIAL_EPOCHS)
    scores = runs.mean("blanked", blanked, "--epochs", PARTIAL_EPOCHS)
    rows = [["all heads", *base, None], ["70% blanked", *scores, 100 * scores[0] / base[0]]]
    print_table(["4,000 EWT sentences", "UAS", "LAS", "% of the UAS"], rows)


def ensemble(args):
    sentences, runs = english(args, 1000)
    train = write_conllu(args.work / "en.1000.conllu", sentences)
    lines = (args.data / "unlabelled/en.tok.txt").read_text("utf-8").splitlines()
    raw = args.work / "raw.txt"
    raw.write_text("\n".join(sample(lines, RAW_SENTENCES)) + "\n", "utf-8")
    members = [runs.model("alone", train), runs.model("linear", train, *LINEAR)]
    parses = [runs.parsed(model, raw, "--from", "tokens") for model in members]
    forest, checked = args.work / "forest.conllu", args.work / "checked.conllu"
    on_gold = [runs.parsed(model, runs.gold) for model in members]
    check = graphdep("ensemble", *on_gold, "--gold", runs.gold, "--output", checked, "--json")
    if not forest.exists():
        graphdep("ensemble", *parses, "--output", forest)

    def mixed(name, extra):
        return runs.mean(name, train, "--extra", extra, "--epochs", MIXED_EPOCHS)

    rows = [
        ["alone", *runs.mean("alone", train)],
        ["the linear member", *runs.mean("linear", train, *LINEAR)],
        ["with the ensemble's forest", *mixed("ensemble", forest)],
        ["self-training", *mixed("self-training", parses[0])],
    ]
    print_gains("1,000 EWT sentences", rows)
    print("The ensemble on the scored sentences:", json.loads(check))


def parallel_text(args):
    """The English side with trees, and the German side's words alone."""
    folder, work = args.data / "parallel", args.work
    english, german = work / "ntrex.en.conllu", work / "ntrex.de.conllu"
    if not english.exists():
        graphdep("parse", folder / "ntrex.en.txt", "--from", "lines", "--output", english)
    if not german.exists():
        graphdep("convert", folder / "ntrex.de.txt", "--from=lines", "--lang=de", "-o", german)
    sources = tags_and_trees(folder / "pud.en.conllu") + tags_and_trees(english)
    targets = [
        Sentence.from_words(sentence.forms)
        for path in (folder / "pud.de.conllu", german)
        for sentence in read_sentences(path)
    ]
    return write_conllu(work / "en.conllu", sources), write_conllu(work / "de.conllu", targets)


def transfer(args):
    sentences = tags_and_trees(args.data / "de_gsd/dev.conllu")
    train = write_conllu(args.work / "de.200.conllu", sentences[:200])
    dev = write_conllu(args.work / "de.dev.conllu", sentences[-300:])
    gold = dev if args.dev else args.data / "de_gsd/test.conllu"
    runs = Runs(args.work, "de", dev, gold, args.seeds)
    source, target = parallel_text(args)
    model = runs.model("de.alone", train, *LINEAR)

    def transferred(name, *flags):
        forest = args.work / f"{name}.conllu"
        if not forest.exists():
            graphdep("transfer", source, target, "--output", forest, *flags)
        return runs.mean(name, train, *LINEAR, "--extra", forest)

    rows = [
        ["alone", *runs.mean("de.alone", train, *LINEAR)],
        ["direct projection", *transferred("de.direct")],
        ["pruned and supplemented", *transferred("de.pruned", "--model", model)],
        ["with --prune 0.02", *transferred("de.pruned-less", "--model", model, "--prune", 0.02)],
    ]
    print_gains("200 German sentences", rows)


def main():
    rows = {row.__name__: row for row in (partial, ensemble, transfer)}
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path)
    options.add_argument("row", choices=rows)
    options.add_argument("--seeds", type=int, default=1)
    options.add_argument("--dev", action="store_true", help="Score dev, not test.")
    options.add_argument("--work", type=Path, default=Path("work"), help="Finished runs are kept.")
    args = options.parse_args()
    args.work.mkdir(parents=True, exist_ok=True)
    rows[args.row](args)


if __name__ == "__main__":
    main()
