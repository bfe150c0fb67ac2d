"""Train the bundled English pipeline, and store it in the package in compact form.

Usage: python scripts/bundle.py DATA_FOLDER --work FOLDER

The data folder holds en_ewt/{train,dev}.conllu in the `up` layout, their brackets in
en_ewt/{train,dev}.ptb, and propbank/frames.tar.gz.
"""

import argparse
import sys
from importlib.metadata import version
from pathlib import Path

import spacy
from spacy.util import load_model_from_config

from spacy_graphdep.atomic import atomic_folder
from spacy_graphdep.cli import run
from spacy_graphdep.loading import BUNDLED
from spacy_graphdep.models.storage import compact_weights
from spacy_graphdep.training.corpus import make_corpus

LICENCE = "CC BY-SA 4.0"
META = {
    "name": "graphdep_ewt",
    "description": "English tags, Universal Dependencies trees, lemmas, features, PropBank "
    "frames and constituency trees. The scores under `performance` are spaCy's, on the EWT "
    "development set, from gold words with sentences to be found.",
    "author": "The spacy-graphdep maintainers",
    "license": LICENCE,
    "sources": [
        {
            "name": "UD English-EWT r2.16",
            "url": "https://github.com/UniversalDependencies/UD_English-EWT",
            "license": LICENCE,
            "author": "Silveira, Dozat, de Marneffe, Manning, Schneider and others",
        },
        {
            "name": "PropBank release, English Web Treebank",
            "url": "https://github.com/propbank/propbank-release",
            "license": LICENCE,
            "author": "University of Colorado",
        },
        {
            "name": "English Web Treebank brackets, as in the PropBank release",
            "url": "https://github.com/propbank/propbank-release",
            "license": LICENCE,
            "author": "Linguistic Data Consortium",
        },
        {
            "name": "PropBank frame files",
            "url": "https://github.com/propbank/propbank-frames",
            "license": LICENCE,
            "author": "University of Colorado",
        },
    ],
}


def store(model, dev, target):
    trained = spacy.load(model)
    config = trained.config
    config["paths"].update(dict.fromkeys(config["paths"]))
    # Leaving the vocabulary out drops the strings of the training text. Edit trees need theirs.
    with compact_weights():
        weights = trained.to_bytes(exclude=["vocab"])
    nlp = load_model_from_config(config).from_bytes(weights, exclude=["vocab"])
    for tree in trained.get_pipe("lemmatizer").label_data["trees"]:
        for string in (tree.get("orig"), tree.get("subst")):
            nlp.vocab.strings.add(string or "")
    nlp.meta.update(META, version=version("spacy-graphdep"), requirements=["spacy-graphdep"])
    nlp.meta["spacy_version"] = ">=3.8.13,<4.0.0"
    # Rounding the weights moves the probabilities and the scores a little. A twin measures them,
    # so that dev's words stay out of the stored vocabulary.
    twin = load_model_from_config(config, vocab=trained.vocab).from_bytes(
        weights, exclude=["vocab"]
    )
    examples = list(make_corpus(dev, brackets=str(dev.with_suffix(".ptb")))(twin))
    temperature = twin.get_pipe("graphdep_parser").calibrate(examples[::2])
    nlp.get_pipe("graphdep_parser").cfg["temperature"] = temperature
    scores = twin.evaluate(examples)
    nlp.meta["performance"] = {
        name: round(scores[name], 4)
        for name in config["training"]["score_weights"]
        if isinstance(scores.get(name), float)
    }
    with atomic_folder(target) as draft, compact_weights():
        nlp.to_disk(draft)


def main():
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path)
    options.add_argument("--work", type=Path, required=True)
    args = options.parse_args()
    train, dev = (args.data / "en_ewt" / f"{split}.conllu" for split in ("train", "dev"))
    line = ["train", train, dev, "--lang", "en", "--output", args.work]
    line += ["--brackets", train.with_suffix(".ptb"), dev.with_suffix(".ptb")]
    line += ["--frames", args.data / "propbank" / "frames.tar.gz"]
    line += ["--resume"] * (args.work / "model-last").exists()
    if status := run(list(map(str, line))):
        sys.exit(status)
    store(args.work / "model-best", dev, BUNDLED / "en")


if __name__ == "__main__":
    main()
