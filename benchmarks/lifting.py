"""How many crossing arcs of gold trees survive lifting and lowering, here and in spaCy.

Usage: python benchmarks/lifting.py DATA_FOLDER
"""

import argparse
from pathlib import Path

from spacy.pipeline._parser_internals import nonproj
from spacy.tokens import Doc
from spacy.vocab import Vocab

from spacy_graphdep._decoders.lifting import is_lifted, lift, lower
from spacy_graphdep._formats.reading import read_sentences

FILES = ["la_perseus/train.conllu", "la_perseus/test.conllu", "de_gsd/dev.conllu"]
VOCAB = Vocab()


def read_trees(path):
    for sentence in read_sentences(path):
        heads = [head - 1 if head else word for word, head in enumerate(sentence.heads)]
        yield heads, list(sentence.deprels)


def ours(heads, labels):
    lifted, marked = lift(heads, labels)
    return lower(lifted, marked)[0], marked


def spacys(heads, labels):
    lifted, marked = nonproj.projectivize(heads, labels)
    doc = nonproj.deprojectivize(Doc(VOCAB, ["w"] * len(heads), heads=lifted, deps=marked))
    return [token.head.i for token in doc], marked


def measure(trees, round_trip):
    crossing = restored = 0
    new_labels = set()
    for heads, labels in trees:
        lowered, marked = round_trip(heads, labels)
        new_labels.update(filter(is_lifted, marked))
        for word, head in enumerate(heads):
            if nonproj.is_nonproj_arc(word, heads):
                crossing += 1
                restored += lowered[word] == head
    return f"{crossing} | {100 * restored / crossing:.1f} | {len(new_labels)}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data
    print("| file | scheme | crossing arcs | restored, % | added labels |\n|---|---|---|---|---|")
    for name in FILES:
        trees = list(read_trees(data / name))
        for scheme, round_trip in (("graphdep", ours), ("spaCy", spacys)):
            print(f"| {name} | {scheme} | {measure(trees, round_trip)} |")


if __name__ == "__main__":
    main()
