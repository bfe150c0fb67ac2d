"""Train a pipeline's lemmatizer anew, over its frozen encoder."""

import argparse
import random
from pathlib import Path

import spacy
from common import FRAMES, run_step
from spacy.language import Language
from spacy.training import Example
from spacy.training.batchers import minibatch_by_words
from thinc.api import Adam, fix_random_seed, set_dropout_rate

from spacy_graphdep._errors import GraphdepError
from spacy_graphdep._formats.lemma_lists import LOOKUPS
from spacy_graphdep._training.corpus import make_corpus

RATE, BATCH_WORDS = 0.004, 1000


def retrain_lemmas(model: Path, corpus: Path, output: Path, lemmas: str, epochs: int) -> None:
    nlp = spacy.load(model)
    if not {"tok2vec", "lemmatizer"} <= set(nlp.pipe_names):
        raise GraphdepError(f"{model} has no lemmatizer over a tok2vec: use `graphdep train`.")
    fix_random_seed(0)
    examples = list(make_corpus(corpus / "train.conllu")(nlp))
    frames = corpus / FRAMES if (corpus / FRAMES).exists() else None
    lemmatizer = nlp.get_pipe("lemmatizer")
    lemmatizer.initialize(lambda: examples, nlp=nlp, lemmas=lemmas, frames=frames)
    _train_classifier(nlp, examples, epochs)
    nlp.config["paths"]["lemmas"] = lemmas
    sources = {"lemmas": "${paths.lemmas}"}
    if "frames" in nlp.config["paths"]:
        sources["frames"] = "${paths.frames}"
    nlp.config["initialize"]["components"]["lemmatizer"] = sources
    nlp.to_disk(output)


def _train_classifier(nlp: Language, examples: list[Example], epochs: int) -> None:
    """The encoder has seen these words, so it runs with its dropout, to look as on new text."""
    lemmatizer = nlp.get_pipe("lemmatizer")
    listener = lemmatizer.model.get_ref("tok2vec")
    encoder = nlp.get_pipe("tok2vec").model.copy()  # a training pass changes its counts of words
    set_dropout_rate(encoder, nlp.config["training"]["dropout"])
    optimizer = Adam(RATE, L2=0.02)
    for epoch in range(epochs):
        random.shuffle(examples)
        losses: dict[str, float] = {}
        batches = list(minibatch_by_words(examples, BATCH_WORDS))
        for step, batch in enumerate(batches):
            optimizer.learn_rate = RATE * (1 - (epoch + step / len(batches)) / epochs)
            docs = [eg.predicted for eg in batch]
            listener.receive(listener.get_batch_id(docs), encoder(docs, True)[0], lambda _: [])
            lemmatizer.update(batch, sgd=optimizer, losses=losses)
        print(f"epoch {epoch + 1}: loss {losses['lemmatizer']:,.0f}", flush=True)


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("model", type=Path)
    options.add_argument("corpus", type=Path)
    options.add_argument("--output", type=Path, required=True)
    options.add_argument("--lemmas", default=LOOKUPS, help="a lexicon; by default, spaCy's tables")
    options.add_argument("--epochs", type=int, default=5)
    run_step(retrain_lemmas, options)
