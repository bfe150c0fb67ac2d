"""Teach a trained pipeline's parser which relations a head has at most once."""

import argparse
from pathlib import Path

import spacy
from common import run_step

from spacy_graphdep._training.corpus import make_corpus


def retrain_labels(model: Path, corpus: Path, output: Path) -> None:
    nlp = spacy.load(model)
    parser = nlp.get_pipe("graphdep_parser")
    # A blank pipeline reads the corpus, so that its words stay out of the saved vocabulary.
    parser._learn_unique_labels(list(make_corpus(corpus / "train.conllu")(spacy.blank(nlp.lang))))
    print("at most once:", "; ".join(map(" or ".join, parser.cfg["unique_labels"])))
    nlp.to_disk(output)


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("model", type=Path)
    options.add_argument("corpus", type=Path)
    options.add_argument("--output", type=Path, required=True)
    run_step(retrain_labels, options)
