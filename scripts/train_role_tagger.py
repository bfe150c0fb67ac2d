"""Give the teacher a tagger of roles, over its own vectors, and leave its other weights alone."""

import argparse
import random
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import spacy
from common import MORE, parallel_map, run_step
from spacy.tokens import Doc
from spacy.util import minibatch
from thinc.api import Adam, Model, fix_random_seed, set_dropout_rate

from spacy_graphdep._annotations.frames import FrameRecord
from spacy_graphdep._atomic import atomic_folder
from spacy_graphdep._formats.sentence import Sentence
from spacy_graphdep._models.numerics.blas import one_thread
from spacy_graphdep._models.storage import StoredModel
from spacy_graphdep._models.words import hashes_of
from spacy_graphdep._packing import offsets, owners
from spacy_graphdep._pipeline.roles.tagger import Readings, RoleTagger
from spacy_graphdep._training.treebanks import read_training_sentences

EPOCHS, BATCH_SENTENCES, RATE, WARMUP_STEPS, DROPOUT = 6, 32, 0.002, 50, 0.25
# Of the frames without arguments, which are mostly auxiliaries', an epoch takes this share.
BARE_SHARE = 0.15


class Lesson(NamedTuple):
    vectors: np.ndarray  # in 16 bits
    frames: list[FrameRecord]


def _sentences(corpus: Path) -> Iterator[Sentence]:
    for path in (corpus / "train.conllu", corpus / MORE / "masc-roles.json"):
        for sentence in read_training_sentences(path) if path.exists() else ():
            if any(frame.arguments for frame in sentence.frames or ()):
                yield sentence


def _lessons(teacher: Path, sentences: list[Sentence]) -> list[Lesson]:
    nlp = spacy.load(teacher)
    known = nlp.get_pipe("graphdep_srl").labels
    docs = (Doc(nlp.vocab, words=list(sentence.forms)) for sentence in sentences)
    return [
        Lesson(
            doc.tensor.astype(np.float16),
            [
                frame._replace(arguments=[each for each in frame.arguments if each.role in known])
                for frame in sentence.frames or ()
            ],
        )
        for sentence, doc in zip(sentences, nlp.get_pipe("tok2vec").pipe(docs))
    ]


def lessons_of(teacher: Path, corpus: Path, jobs: int) -> list[Lesson]:
    # Texts of like length share the transformer's rows best.
    sentences = sorted(_sentences(corpus), key=len)
    with parallel_map(jobs) as run:
        shares = run(partial(_lessons, teacher), [sentences[job::jobs] for job in range(jobs)])
        return [lesson for share in shares for lesson in share]


def _learn(tagger: Model, batch: list[Lesson], columns: dict[str, int]) -> float:
    starts = offsets([len(lesson.vectors) for lesson in batch])
    frames = [
        frame.shifted(start)
        for lesson, start in zip(batch, starts.tolist())
        for frame in lesson.frames
        if frame.arguments or random.random() < BARE_SHARE
    ]
    predicates = np.array([frame.predicate for frame in frames], np.int32)
    readings = Readings(predicates, hashes_of([frame.sense for frame in frames]), owners(starts))
    X = np.concatenate([lesson.vectors for lesson in batch], dtype=np.float32)
    scores, backprop = tagger.begin_update((X, readings))
    loss, d_scores = readings.loss(scores, frames, columns)
    backprop(d_scores)
    return loss


def fitted(lessons: list[Lesson], roles: tuple[str, ...], epochs: int) -> Model:
    fix_random_seed(0)
    tagger = RoleTagger(lessons[0].vectors.shape[1], len(roles) + 1)
    columns = {role: column for column, role in enumerate(roles, 1)}
    optimizer = Adam(RATE, beta2=0.95, L2=0.02, grad_clip=2.0, use_averages=False)
    updater = StoredModel("updater", tagger._func, layers=[tagger])
    set_dropout_rate(tagger, DROPOUT)
    each_epoch = -(-len(lessons) // BATCH_SENTENCES)
    for epoch in range(epochs):
        batches = minibatch(random.sample(lessons, len(lessons)), BATCH_SENTENCES)
        total = 0.0
        for step, batch in enumerate(batches, epoch * each_epoch):
            left = 1 - step / (epochs * each_epoch)
            optimizer.learn_rate = RATE * min((step + 1) / WARMUP_STEPS, left)
            total += _learn(tagger, batch, columns)
            updater.finish_update(optimizer)
        print(f"epoch {epoch + 1}: loss {total:,.0f}", flush=True)
    return tagger


def train_role_tagger(teacher: Path, corpus: Path, epochs: int, jobs: int, output: Path) -> None:
    nlp = spacy.load(teacher)
    labeller = nlp.get_pipe("graphdep_srl")
    # The linear preset has no vectors to tag.
    if "tok2vec" in nlp.pipe_names and (lessons := lessons_of(teacher, corpus, jobs)):
        with one_thread():
            labeller.model.layers.append(fitted(lessons, labeller.labels, epochs or EPOCHS))
    with atomic_folder(output) as draft:
        nlp.to_disk(draft)


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("teacher", type=Path)
    options.add_argument("corpus", type=Path)
    options.add_argument("--epochs", type=int, default=0)
    options.add_argument("--jobs", type=int, default=1, help="how many processes encode")
    options.add_argument("--output", type=Path, required=True)
    run_step(train_role_tagger, options)
