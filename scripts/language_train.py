"""Train the default preset on a language's corpus, and store it rounded, with its credits.

A run's folder is named after all that decides it, so a run that was stopped goes on from its last
checkpoint, and one with other files or settings replaces nothing.
"""

import argparse
import shutil
from importlib.metadata import version
from pathlib import Path

import spacy
import srsly
from common import FRAMES, checksum, graphdep, run_step
from spacy.language import Language
from spacy.util import load_model_from_config

from spacy_graphdep._atomic import atomic_folder
from spacy_graphdep._formats.reading import read_sentences
from spacy_graphdep._models.storage import compact_weights

# Training sees at most about so many words, which keeps the workflow to an hour on one core.
TRAINING_WORDS = 4_800_000
SMALL_TREEBANK = 125_000  # words; `graphdep train` gives it fewer than those anyway
# The entity labeller's smaller feature weights take half its room, and add nothing on Japanese dev.
LEAST_ENTITY_WEIGHT = 0.4
# On Portuguese and Japanese dev, this takes about half the parser's time, and loses no LAS.
PRUNING = {"tag_ratio": 0.01, "head_ratio": 0.005, "training_ratio_factor": 3}


def train(corpus: Path, epochs: int, settings: list[str], runs: Path, output: Path) -> None:
    meta = srsly.read_json(corpus / "meta.json")
    files = [corpus / "train.conllu", corpus / "dev.conllu"]
    if not epochs and (words := sum(map(len, read_sentences(files[0])))) > SMALL_TREEBANK:
        epochs = max(round(TRAINING_WORDS / words), 1)
    # spaCy's lemma tables have licences of their own, which the package would have to carry.
    line = [*files, "--lang", meta["lang"], "--lemmas", "none"]
    line += ["--epochs", epochs] if epochs else []
    line += [word for setting in settings for word in ("--set", setting)]
    if (corpus / FRAMES).exists():
        line += ["--frames", corpus / FRAMES]
    run = runs / checksum([*line, files[0].resolve(), version("spacy-graphdep")])[:12]
    graphdep("train", *line, "--output", run, *["--resume"] * (run / "model-last").exists())
    # A user's own pruning stays whole, since each ratio goes with the factor.
    is_pruned = any(f"graphdep_parser.{name}=" in each for name in PRUNING for each in settings)
    config = {} if is_pruned else {"components": {"graphdep_parser": PRUNING}}
    with atomic_folder(output) as draft:
        _store_rounded(spacy.load(run / "model-best", config=config), meta, draft)
        shutil.copy(corpus / "LICENSES_SOURCES", draft)
        (draft / "LICENSE").write_text(
            f"{meta['description']}\n\nLicence: {meta['license']}\n\n"
            "LICENSES_SOURCES credits those who made its sources, and has their licences.\n",
            "utf-8",
        )


def _store_rounded(trained: Language, meta: dict, folder: Path) -> None:
    """Without this machine's paths, and without the strings of the training text."""
    trained.config["paths"].update(dict.fromkeys(trained.config["paths"]))
    nlp = load_model_from_config(trained.config)
    nlp.from_bytes(trained.to_bytes(exclude=["vocab"]), exclude=["vocab"])
    nlp.vocab.lookups = trained.vocab.lookups
    if "lemmatizer" in nlp.pipe_names:  # its edit trees keep their strings in the vocabulary
        for tree in trained.get_pipe("lemmatizer").label_data["trees"]:
            for part in ("orig", "subst"):
                nlp.vocab.strings.add(tree.get(part) or "")
    if "graphdep_entities" in nlp.pipe_names:
        for layer in nlp.get_pipe("graphdep_entities").model.walk():
            if "weights" in layer.attrs:
                layer.attrs["weights"].drop_below(LEAST_ENTITY_WEIGHT)
    nlp.meta.update(meta, requirements=[f"spacy-graphdep>={version('spacy-graphdep')}"])
    nlp.meta["spacy_version"] = ">=3.8.13,<4.0.0"
    with compact_weights():
        nlp.to_disk(folder)


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("corpus", type=Path)
    options.add_argument("--epochs", type=int, default=0)
    options.add_argument("--settings", nargs="*", default=[], metavar="KEY=VALUE")
    options.add_argument("--runs", type=Path, required=True, help="holds the checkpoints")
    options.add_argument("--output", type=Path, required=True)
    run_step(train, options)
