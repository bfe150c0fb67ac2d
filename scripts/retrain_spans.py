"""Train the span scorer of a trained pipeline, and leave all its other weights as they are.

The pipeline has learned the training file nearly by heart, and would show the scorer no errors to
mend. So each pass parses the file anew through a noisy encoder.
"""

import argparse
import random
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import spacy
from common import run_step
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.util import minibatch
from thinc.api import Adam, Model, fix_random_seed, set_dropout_rate

from spacy_graphdep._annotations.frames import has_gold_spans
from spacy_graphdep._arrays import Ints
from spacy_graphdep._errors import GraphdepError
from spacy_graphdep._formats.docs import set_sentence_starts, to_doc
from spacy_graphdep._models.numerics.blas import one_thread
from spacy_graphdep._models.params import dropout_mask
from spacy_graphdep._models.storage import StoredModel
from spacy_graphdep._models.words import Words
from spacy_graphdep._pipeline.alignment import WordAlignment
from spacy_graphdep._pipeline.framing.gold import GoldFrames
from spacy_graphdep._pipeline.roles.edges import SpanEdges, SpanSearch
from spacy_graphdep._pipeline.roles.model import add_span_scorer, remove_added_layers, span_scorer
from spacy_graphdep._pipeline.syntax import Syntax
from spacy_graphdep._training.treebanks import read_training_sentences

ROLES = "graphdep_srl"
# Dropout in the encoder's layers, and of its spelling features. The first pair makes as many wrong
# heads as new text does, and the second makes the errors of unknown words.
NOISES = [(0.4, 0.4), (0.0, 0.75)]
BATCH_SENTENCES = 64
RATE, WARMUP_STEPS = 0.003, 20
FEATURE_DROPOUT, VECTOR_DROPOUT = 0.2, 0.1


class Lesson(NamedTuple):
    vectors: np.ndarray  # of the candidates' window, in 16 bits
    edges: SpanEdges
    spans: Ints


def _lesson(nlp: Language, references: list[Doc]) -> Lesson | None:
    """Parse gold words, and choose the arguments of the gold predicates."""
    docs = [Doc(nlp.vocab, words=[token.text for token in doc]) for doc in references]
    for doc, tensor in zip(docs, nlp.get_pipe("tok2vec").model(docs, True)[0]):
        doc.tensor = tensor
        set_sentence_starts(doc, [0])
    parser, roles = nlp.get_pipe("graphdep_parser"), nlp.get_pipe(ROLES)
    parser.set_annotations(docs, parser.predict(docs))
    words = Words(docs)
    gold = GoldFrames(WordAlignment(words, list(map(Example, docs, references)))).frames
    syntax = Syntax(nlp, ROLES, words)
    scoring = roles.model.predict(syntax)
    pairs = roles._pairs(syntax, [f.predicate for f in gold], [f.sense for f in gold])
    search = SpanSearch(syntax, words.strings(syntax.tree.labels))
    found = roles._span_lesson(search, pairs, scoring.roles(pairs)[0], gold)
    for doc in docs:
        doc.tensor = np.zeros(0, np.float32)  # the lesson keeps the Docs, for their trees
    return found and Lesson(scoring.X[found[0].window].astype(np.float16), *found)


def _lessons(model: Path, train: Path, passes: int) -> Iterator[Lesson]:
    # Not the pipeline that is saved, since an encoder in training mode counts its words.
    nlp = spacy.load(model)
    sentences = [s for s in read_training_sentences(train) if s.frames]
    if not has_gold_spans(frame for sentence in sentences for frame in sentence.frames):
        raise GraphdepError(f"{train} has no spans of arguments: give a corpus that has them.")
    references = [to_doc(nlp.vocab, [sentence]) for sentence in sentences]
    encoder = nlp.get_pipe("tok2vec").model
    for number in range(passes):
        for layer, rate in zip((encoder, encoder.layers[0]), NOISES[number % len(NOISES)]):
            set_dropout_rate(layer, rate)
        random.shuffle(references)
        yield from filter(None, (_lesson(nlp, b) for b in minibatch(references, BATCH_SENTENCES)))


def _fit(scorer: Model, lessons: list[Lesson], epochs: int) -> None:
    optimizer = Adam(RATE, beta2=0.95, L2=0.02, grad_clip=2.0, use_averages=False)
    updater = StoredModel("updater", scorer._func, layers=[scorer])
    set_dropout_rate(scorer, FEATURE_DROPOUT)
    steps = epochs * len(lessons)
    for epoch in range(epochs):
        random.shuffle(lessons)
        total = 0.0
        for step, (vectors, edges, spans) in enumerate(lessons, epoch * len(lessons)):
            optimizer.learn_rate = RATE * min((step + 1) / WARMUP_STEPS, 1 - step / steps)
            X = vectors.astype(np.float32) * dropout_mask(VECTOR_DROPOUT, vectors.shape[1])
            scores, backprop = scorer.begin_update((X, edges))
            loss, d_scores = edges.loss(scores, spans)
            backprop(d_scores)
            updater.finish_update(optimizer)
            total += loss
        print(f"epoch {epoch + 1}: loss {total:,.0f}")


def retrain_spans(model: Path, corpus: Path, output: Path, passes: int, epochs: int) -> None:
    if min(passes, epochs) < 1:
        raise GraphdepError("--passes and --epochs must be at least 1.")
    nlp = spacy.load(model)
    if not {"tok2vec", ROLES} <= set(nlp.pipe_names):
        raise GraphdepError(f"{model} has no tok2vec or no {ROLES}: give a pipeline with both.")
    fix_random_seed(0)
    roles = nlp.get_pipe(ROLES).model
    remove_added_layers(roles)
    add_span_scorer(roles)
    with one_thread():
        _fit(span_scorer(roles), list(_lessons(model, corpus / "train.conllu", passes)), epochs)
    nlp.to_disk(output)


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("model", type=Path)
    options.add_argument("corpus", type=Path)
    options.add_argument("--output", type=Path, required=True)
    options.add_argument("--passes", type=int, default=4, help="noisy parses of the training file")
    options.add_argument("--epochs", type=int, default=3, help="over all of those parses")
    run_step(retrain_spans, options)
