"""Let the teacher label the parts from choose_text.py. A stopped run keeps its finished parts."""

import argparse
import gzip
import shutil
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from random import Random

import numpy as np
import spacy
from common import checksum, parallel_map, run_step
from spacy.language import Language
from spacy.tokens import Doc

from spacy_graphdep._atomic import atomic_file
from spacy_graphdep._formats.docs import set_sentence_starts, to_doc
from spacy_graphdep._formats.from_docs import from_doc
from spacy_graphdep._formats.joining import frames_on_heads
from spacy_graphdep._formats.reading import read_sentences
from spacy_graphdep._formats.sentence import Sentence
from spacy_graphdep._formats.stretches import SUPERSENSE, read_stretches, with_stretches
from spacy_graphdep._formats.writing import encode_sentences
from spacy_graphdep._training.corpus import words_of
from spacy_graphdep._training.stream import VECTORS

# Of the teacher's vectors, lessons keep so many principal components, at this spread in 8 bits.
COMPONENTS, SPREAD = 192, 12
SAMPLE_PASSAGES = 400
# On dev this finds about as many roles as there are. A student would inherit any shortfall.
ROLE_THRESHOLD = 0.35

_PROJECTION = ".projection.npz"


@cache
def _load(teacher: Path) -> Language:
    return spacy.load(teacher, config={"components.graphdep_srl.threshold": ROLE_THRESHOLD})


def _word_vectors(doc: Doc) -> np.ndarray:
    return doc.tensor[[not token.is_space for token in doc]]


def _sentences(doc: Doc) -> list[Sentence]:
    sentences = from_doc(doc)
    if doc.tensor.size:
        ends = np.cumsum(list(map(len, sentences)))
        for sentence, vectors in zip(sentences, np.split(_word_vectors(doc), ends[:-1])):
            sentence.vectors = vectors
    return sentences


def _save_projection(teacher: Path, text: Path, output: Path) -> None:
    """The mean of a sample of the teacher's vectors, and the matrix that narrows them."""
    nlp = _load(teacher)
    lines = text.read_text("utf-8").splitlines()[:SAMPLE_PASSAGES]
    if not lines or "tok2vec" not in nlp.pipe_names:
        return
    docs = nlp.get_pipe("tok2vec").pipe(map(nlp.make_doc, sorted(lines, key=len)))
    X = np.concatenate(list(map(_word_vectors, docs)))
    variances, directions = np.linalg.eigh(np.cov(X.T))
    # A small sample does not vary in every direction, and says nothing of the others' scale.
    varies = variances > variances[-1] * 1e-6
    variances, directions = variances[varies], directions[:, varies]
    # Half way to equal variances, or the first few components would be all that is learned.
    matrix = (directions / variances**0.25)[:, ::-1][:, :COMPONENTS]
    matrix *= SPREAD / ((X - X.mean(axis=0)) @ matrix).std()
    with atomic_file(output / _PROJECTION) as file:
        np.savez(file, mean=X.mean(axis=0), matrix=matrix.astype(np.float32))


def _save_vectors(sentences: list[Sentence], path: Path) -> None:
    if sentences and (path.parent / _PROJECTION).exists():
        with np.load(path.parent / _PROJECTION) as projection, atomic_file(path) as file:
            X = np.concatenate([sentence.vectors for sentence in sentences]) - projection["mean"]
            np.save(file, np.rint(X @ projection["matrix"]).clip(-127, 127).astype(np.int8))


def _with_gold(found: Sentence, gold: Sentence) -> Sentence:
    """The teacher's answer, but for the frames, supersenses and brackets that people annotated."""
    frames = {frame.predicate: frame for frame in found.frames or ()}
    frames |= {frame.predicate: frame for frame in frames_on_heads(gold.frames or (), found)}
    found = replace(found, frames=[frames[word] for word in sorted(frames)])
    if (supersenses := read_stretches(gold, SUPERSENSE)) is not None:
        found = with_stretches(found, SUPERSENSE, supersenses)
    return replace(found, brackets=gold.brackets or found.brackets)


def _completed(nlp: Language, path: Path) -> Iterator[list[Sentence]]:
    runs: list[list[Sentence]] = []
    for sentence in read_sentences(path, "json"):
        runs += [[]] * (sentence.new_doc or not runs)
        runs[-1].append(sentence)
    docs = []
    for run in runs:
        reference = to_doc(nlp.vocab, run)
        docs.append(words_of(reference))
        set_sentence_starts(docs[-1], [sentence.start for sentence in reference.sents])
    for run, doc in zip(runs, nlp.pipe(docs)):
        yield [_with_gold(*pair) for pair in zip(_sentences(doc), run, strict=True)]


def _slim(sentence: Sentence, opens: bool) -> Sentence:
    """Without what no student reads."""
    frames = sentence.frames and [
        frame._replace(
            arguments=[each._replace(score=None, description=None) for each in frame.arguments],
            score=None,
            definition=None,
        )
        for frame in sentence.frames
    ]
    comments = ("# newpar",) * opens
    return replace(sentence, frames=frames, head_probs=None, comments=comments)


def label_part(teacher: Path, output: Path, text: Path) -> int:
    nlp = _load(teacher)
    # Texts of like length share the transformer's rows best.
    lines = sorted(text.read_text("utf-8").splitlines(), key=len)
    passages = [*map(_sentences, nlp.pipe(lines)), *_completed(nlp, text.with_suffix(".json"))]
    Random(0).shuffle(passages)
    name = f"{text.stem}.json.gz"
    _save_vectors([s for passage in passages for s in passage], output / f"{name}{VECTORS}")
    with (
        atomic_file(output / name) as file,
        gzip.GzipFile("", "wb", 3, file, mtime=0) as stream,
    ):
        for passage in passages:
            sentences = (_slim(sentence, not i) for i, sentence in enumerate(passage))
            stream.writelines(encode_sentences(sentences, "json"))
    return sum(len(sentence) for passage in passages for sentence in passage)


def label(teacher: Path, text: Path, jobs: int, output: Path) -> None:
    parts = sorted(text.glob("*.txt"))
    stamp, inputs = output / ".inputs", checksum([teacher, text])
    if not stamp.exists() or stamp.read_text() != inputs:
        shutil.rmtree(output, ignore_errors=True)
        output.mkdir(parents=True)
        _save_projection(teacher, parts[0], output)
        stamp.write_text(inputs)
    waiting = [part for part in parts if not (output / f"{part.stem}.json.gz").exists()]
    with parallel_map(jobs) as run:
        sizes = run(partial(label_part, teacher, output), waiting)
        for done, words in enumerate(sizes, len(parts) - len(waiting) + 1):
            print(f"part {done} of {len(parts)}: {words:,} words", flush=True)


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("teacher", type=Path)
    options.add_argument("text", type=Path)
    options.add_argument("--jobs", type=int, default=1, help="how many processes")
    options.add_argument("--output", type=Path, required=True)
    run_step(label, options)
