"""LAS away from web text, and in other cases than the author's. Words and sentences are gold.

Usage: python benchmarks/genres.py DATA_FOLDER [--model NAME_OR_PATH]...
"""

import argparse
from dataclasses import replace
from pathlib import Path

from common import print_table

import spacy_graphdep
from spacy_graphdep._engine.annotating import Annotator
from spacy_graphdep._evaluation.pairing import Treebank
from spacy_graphdep._evaluation.report import as_object
from spacy_graphdep._evaluation.scoring import score
from spacy_graphdep._formats.reading import read_sentences

PUD = "parallel/pud.en.conllu"
SETS = {
    "PUD": (PUD, str),
    "PUD in capitals": (PUD, str.upper),
    "in lower case": (PUD, str.lower),
    "in title case": (PUD, lambda form: form[0].upper() + form[1:]),
    "GUM dev": ("en_gum/dev.conllu.gz", str),
    "its other genres": ("en_gum/other_genres.dev.conllu.gz", str),
}


def attachment(annotate, path, recase):
    gold = [replace(s, forms=tuple(map(recase, s.forms))) for s in read_sentences(path)]
    system = Treebank("system", iter(list(annotate(gold))))
    return as_object(score(Treebank("gold", iter(gold)), [system]))["las"]


def row(data, model):
    nlp = spacy_graphdep.load(model)
    nlp.select_pipes(enable=nlp.pipe_names[: nlp.pipe_names.index("graphdep_parser") + 1])
    return model, *(attachment(Annotator(nlp), data / file, case) for file, case in SETS.values())


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path)
    options.add_argument("--model", action="append")
    given = options.parse_args()
    print_table(["", *SETS], (row(given.data, model) for model in given.model or ["en"]))
