"""Teach a trained pipeline its senses anew, from a corpus and its frame files.

The encoder and the finding of predicates stay as they are. Roles get the files' descriptions.
"""

import argparse
from pathlib import Path

import numpy as np
import spacy
from common import FRAMES, run_step
from spacy.attrs import DEP, HEAD
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.util import fix_random_seed, minibatch
from thinc.api import set_dropout_rate

from spacy_graphdep._arrays import Floats
from spacy_graphdep._errors import GraphdepError
from spacy_graphdep._formats.rolesets import read_rolesets
from spacy_graphdep._models.losses import row_loss
from spacy_graphdep._models.params import grad, param, set_param
from spacy_graphdep._models.words import Words, write_columns
from spacy_graphdep._pipeline.alignment import WordAlignment
from spacy_graphdep._pipeline.framing.gold import GoldFrames
from spacy_graphdep._pipeline.predicates.candidates import Candidates
from spacy_graphdep._pipeline.predicates.component import PredicateFinder
from spacy_graphdep._pipeline.predicates.context import Context
from spacy_graphdep._pipeline.predicates.dense import SENSE_SCALE, DensePredicateScoring
from spacy_graphdep._pipeline.syntax import Syntax
from spacy_graphdep._training.corpus import make_corpus

NAME = "graphdep_predicates"
# The encoder knows the training text too well. With dropout it errs as it does on new text.
DROPOUT, PASSES = 0.3, 4
RATE, BATCH = 0.06, 200


def retrain_senses(model: Path, corpus: Path, output: Path) -> None:
    fix_random_seed(0)
    # A twin reads the corpus, so that its words stay out of the saved vocabulary.
    nlp, twin = spacy.load(model), spacy.load(model)
    if NAME not in nlp.pipe_names or "E" not in twin.get_pipe(NAME).model.param_names:
        raise GraphdepError(f"{model} has no dense {NAME}: give a pipeline of the default preset.")
    rolesets = read_rolesets(corpus / FRAMES)
    finder = twin.get_pipe(NAME)
    gold = [eg.reference for eg in make_corpus(corpus / "train.conllu", max_sentences=1)(twin)]
    words = Words(gold)
    frames = [frame for frame in GoldFrames(WordAlignment(words)).frames if frame.sense]
    predicates = np.array([frame.predicate for frame in frames], np.int32)
    for number in range(PASSES):
        vectors = _analyse(twin, gold)[predicates]
        if number == 0:
            _initialize(finder, gold, corpus / FRAMES)
            truths = np.array([finder._sense_index[frame.sense] for frame in frames])
            squares = np.ones(len(finder.labels), np.float32)
        candidates = finder._inventory.candidates(Context(words, predicates))
        loss = _learn(finder, vectors, candidates, truths, squares)
        print(f"pass {number + 1}: loss {loss / len(frames):.3f}", flush=True)
    nlp.get_pipe(NAME).from_bytes(finder.to_bytes(exclude=["vocab"]), exclude=["vocab"])
    if "graphdep_srl" in nlp.pipe_names:
        roles = {roleset.sense: roleset.roles for roleset in rolesets}
        nlp.get_pipe("graphdep_srl")._tables["roles"] = roles
    nlp.to_disk(output)


def _analyse(nlp: Language, gold: list[Doc]) -> Floats:
    """Put the parser's trees on the Docs, and return the finder's vector for each word."""
    encoder, vectors = nlp.get_pipe("tok2vec").model, []
    set_dropout_rate(encoder, DROPOUT)
    for batch in minibatch(gold, BATCH):
        docs = [
            Doc(doc.vocab, [t.text for t in doc], sent_starts=[t.i == 0 for t in doc])
            for doc in batch
        ]
        for doc, tensor in zip(docs, encoder(docs, True)[0]):
            doc.tensor = tensor
        for doc, parsed in zip(batch, nlp.get_pipe("graphdep_parser").pipe(docs)):
            write_columns(doc, [HEAD, DEP], parsed.to_array([HEAD, DEP]))
        scoring, _ = nlp.get_pipe(NAME).model(Syntax(nlp, NAME, Words(docs)), False)
        vectors.append(scoring.vectors)
    return np.concatenate(vectors)


def _initialize(finder: PredicateFinder, gold: list[Doc], frames: Path) -> None:
    """New tables and empty sense vectors, under the layers that find predicates."""
    kept = [
        (layer, name, param(layer, name))
        for layer in finder.model.layers
        for name in layer.param_names
    ]
    finder.initialize(lambda: [Example(doc, doc) for doc in gold], frames=frames)
    for layer, name, value in kept:
        set_param(layer, name, value)


def _learn(
    finder: PredicateFinder,
    vectors: Floats,
    candidates: Candidates,
    truths: np.ndarray,
    squares: Floats,
) -> float:
    """A pass of AdaGrad over the sense vectors, which adds to each sense's `squares`."""
    total, senses, gradient = 0.0, param(finder.model, "E"), grad(finder.model, "E")
    order = np.random.permutation(len(truths)).astype(np.int32)
    for rows in np.array_split(order, 1 + len(order) // BATCH):
        some = candidates._replace(labels=candidates.labels[rows], priors=candidates.priors[rows])
        scoring = DensePredicateScoring(finder.model, vectors[rows], True)
        scores, backprop = scoring.senses(np.arange(len(rows), dtype=np.int32), some.labels)
        loss, d_scores = row_loss(some.trained_logits(scores), some.labels == truths[rows, None])
        backprop(d_scores / SENSE_SCALE)
        squares += (gradient**2).mean(axis=1)
        senses -= RATE * gradient / np.sqrt(squares)[:, None]
        gradient[...] = 0
        total += loss
    return total


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("model", type=Path)
    options.add_argument("corpus", type=Path)
    options.add_argument("--output", type=Path, required=True)
    run_step(retrain_senses, options)
