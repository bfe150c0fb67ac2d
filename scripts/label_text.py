"""Let the teacher label the parts from choose_text.py. A stopped run keeps its finished parts."""

import argparse
import gzip
import os
import shutil
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from functools import cache, partial
from multiprocessing import get_context
from pathlib import Path
from random import Random

import spacy
from common import checksum, run_step
from spacy.language import Language

from spacy_graphdep._atomic import atomic_file
from spacy_graphdep._errors import GraphdepError
from spacy_graphdep._formats.docs import set_sentence_starts, to_doc
from spacy_graphdep._formats.from_docs import from_doc
from spacy_graphdep._formats.joining import frames_on_heads
from spacy_graphdep._formats.reading import read_sentences
from spacy_graphdep._formats.sentence import Sentence
from spacy_graphdep._formats.stretches import SUPERSENSE, read_stretches, with_stretches
from spacy_graphdep._formats.writing import encode_sentences
from spacy_graphdep._training.corpus import words_of

_load = cache(spacy.load)


def _with_gold(found: Sentence, gold: Sentence) -> Sentence:
    """The teacher's answer, but for the layers and the frames that people annotated."""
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
        yield [_with_gold(*pair) for pair in zip(from_doc(doc), run, strict=True)]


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
    passages = [*map(from_doc, nlp.pipe(lines)), *_completed(nlp, text.with_suffix(".json"))]
    Random(0).shuffle(passages)
    with (
        atomic_file(output / f"{text.stem}.json.gz") as file,
        gzip.GzipFile("", "wb", 3, file, mtime=0) as stream,
    ):
        for passage in passages:
            sentences = (_slim(sentence, not i) for i, sentence in enumerate(passage))
            stream.writelines(encode_sentences(sentences, "json"))
    return sum(len(sentence) for passage in passages for sentence in passage)


def label(teacher: Path, text: Path, jobs: int, output: Path) -> None:
    if jobs < 1:
        raise GraphdepError(f"jobs must be at least 1, not {jobs}.")
    stamp, inputs = output / ".inputs", checksum([teacher, text])
    if not stamp.exists() or stamp.read_text() != inputs:
        shutil.rmtree(output, ignore_errors=True)
        output.mkdir(parents=True)
        stamp.write_text(inputs)
    parts = sorted(text.glob("*.txt"))
    waiting = [part for part in parts if not (output / f"{part.stem}.json.gz").exists()]
    with ExitStack() as stack:
        run: Callable = map
        if jobs > 1:
            os.environ["OMP_NUM_THREADS"] = "1"  # or each process would take every core
            run = stack.enter_context(ProcessPoolExecutor(jobs, get_context("spawn"))).map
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
