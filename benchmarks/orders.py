"""The `linear` preset on Chinese, for each order and tagging (as Li and others 2011, table 3).

Usage: python benchmarks/orders.py DATA_FOLDER [--order O]... [--tagging T]... [--seed N]...

Rows of one seed share one fit of the first pass. Each then trains for the preset's number of
steps and parses the treebank's own words and sentences. "given" is given the gold tags. As in the
UD scorer, punctuation counts and a label's subtype does not.
"""

import argparse
import random
import time
from dataclasses import replace
from itertools import islice, product
from pathlib import Path

import common  # isort: skip - limits BLAS to one thread before NumPy loads
import numpy as np
from spacy.training.initialize import init_nlp
from spacy.util import registry

from spacy_graphdep._decoders.parts import ORDERS
from spacy_graphdep._training.configuration import build_config
from spacy_graphdep._training.corpus import make_corpus

TAGGINGS = ("pipeline", "joint", "joint-context", "given")
HEADER = ["seed", "tagging", "order", "UPOS", "UAS", "LAS", "root", "complete", "words/s"]


def initialized(treebank, seed):
    corpora = {name: {"path": treebank / f"{name}.conllu"} for name in ("train", "dev")}
    sentences = make_corpus(corpora["train"]["path"]).sentences()
    nlp = init_nlp(
        build_config("linear", "zh", corpora, sentences, overrides={"training.seed": seed})
    )
    corpus = registry.resolve({"train": nlp.config.interpolate()["corpora"]["train"]})["train"]
    examples = list(corpus(nlp))
    # This writes the jackknifed features that the parser trains on.
    nlp.get_pipe("graphdep_lexical").update(examples)
    return nlp, examples


def train(nlp, examples, seed):
    training = nlp.config["training"]
    batcher = registry.resolve({"batcher": training["batcher"]})["batcher"]
    parser, optimizer = nlp.get_pipe("graphdep_parser"), nlp.create_optimizer()

    def batches():
        shuffler, shuffled = random.Random(seed), list(examples)
        while True:
            shuffler.shuffle(shuffled)
            yield from batcher(shuffled)

    for batch in islice(batches(), training["max_steps"]):
        parser.update(batch, sgd=optimizer)


def measure(nlp, path, keep):
    examples = list(make_corpus(path, max_sentences=1, keep=keep)(nlp))
    for eg in examples:
        for token in eg.predicted:
            token.is_sent_start = token.i == 0
            token.set_morph(None)  # kept with the tags, but no figure uses gold features
    speed = common.words_per_cpu_second(nlp, [eg.predicted for eg in examples])
    words, roots, complete = [], [], []
    for eg in examples:
        heads = [ours.head.i == gold.head.i for ours, gold in zip(eg.x, eg.y)]
        for ours, gold, right in zip(eg.x, eg.y, heads):
            same_label = ours.dep_.split(":")[0] == gold.dep_.split(":")[0]
            words.append((ours.pos == gold.pos, right, right and same_label))
        roots.append(heads[eg.y[:].root.i])
        complete.append(all(heads))
    shares = (*np.mean(words, axis=0), np.mean(roots), np.mean(complete))
    return [*(float(100 * share) for share in shares), speed]


def rows(args):
    treebank = args.data / "zh_gsd"
    for seed in args.seed or [0]:
        nlp, examples = initialized(treebank, seed)
        parser = nlp.get_pipe("graphdep_parser")
        untrained = parser.model.to_bytes()
        for tagging, order in product(args.tagging or TAGGINGS, args.order or ORDERS):
            parser.model.from_bytes(untrained)
            parser._settings = replace(parser._settings, order=order, tagging=tagging)
            start = time.process_time()
            train(nlp, examples, seed)
            seconds = round(time.process_time() - start)
            parser.model.from_bytes(parser.model.to_bytes())  # as a user would load it
            keep = ["tags"] if tagging == "given" else []
            scores = measure(nlp, treebank / f"{args.split}.conllu", keep)
            yield [seed, tagging, order, *scores, seconds]


def main():
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path)
    options.add_argument("--order", action="append", choices=ORDERS)
    options.add_argument("--tagging", action="append", choices=TAGGINGS)
    options.add_argument("--seed", action="append", type=int)
    options.add_argument("--split", default="test")
    common.print_table([*HEADER, "training, CPU s"], rows(options.parse_args()))


if __name__ == "__main__":
    main()
