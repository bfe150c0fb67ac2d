"""Annotated text that is too large for memory, read again and again while training goes on."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from pathlib import Path
from random import Random

import numpy as np
from spacy.training import Example
from spacy.vocab import Vocab

from .._annotations.forests import EXTRA_KEY, STREAMED
from .._errors import GraphdepError
from .._formats.docs import to_doc
from .._formats.options import ReadOptions
from .._formats.reading import read_treebank
from .._formats.sentence import Sentence
from .._formats.sources import files_under
from .._models.encoding.imitation import TARGETS_KEY
from .corpus import runs_of, teachable, words_of
from .variation import varied

# Passages are shuffled among this many words.
BUFFER_WORDS = 30_000
MAX_SENTENCES = 6
# Added to a file's name, it names the array of that file's vectors.
VECTORS = ".npy"
_OPTIONS = ReadOptions(check_trees=False, check_forests=True, need_roles=False)


def _annotated_files(path: Path) -> list[Path]:
    return [file for file in files_under(path) if file.suffix != VECTORS]


def _with_vectors(file: Path) -> Iterator[Sentence]:
    sentences, path = read_treebank(file, _OPTIONS), Path(f"{file}{VECTORS}")
    if not path.exists():
        yield from sentences
        return
    cure = f"it must be a NumPy matrix with a row of numbers for each word of {file.name}"
    try:
        vectors = np.asarray(np.load(path, mmap_mode="r"))
    except (ValueError, EOFError) as error:
        raise GraphdepError(f"{path} cannot be read ({error}): {cure}.") from error
    if vectors.ndim != 2 or vectors.dtype.kind not in "iuf" or not np.isfinite(vectors).all():
        raise GraphdepError(f"{path} holds something else: {cure}.")
    end = 0
    for sentence in sentences:
        sentence.vectors, end = vectors[end : end + len(sentence)], end + len(sentence)
        if end <= len(vectors):
            yield sentence
    if end != len(vectors):
        raise GraphdepError(f"{path} has {len(vectors):,} rows for {end:,} words: {cure}.")


def _buffers(files: Iterable[Path]) -> Iterator[list[Sentence]]:
    for file in files:
        buffer: list[Sentence] = []
        words = 0
        for sentence in _with_vectors(file):
            # A file without paragraphs is cut anywhere.
            if words >= BUFFER_WORDS * (1 if sentence.new_paragraph else 2):
                yield teachable(buffer)
                buffer, words = [], 0
            buffer.append(sentence)
            words += len(sentence)
        yield teachable(buffer)


def first_sentences(path: Path) -> list[Sentence]:
    """They show which layers a stream holds."""
    if not (sentences := next(filter(None, _buffers(_annotated_files(path))), None)):
        raise _nothing_to_learn(path)
    return sentences


def _nothing_to_learn(path: Path) -> GraphdepError:
    return GraphdepError(f"{path} has no annotations to learn from: parse it first.")


class Stream:
    """The same passages in the same order at each run, so that a resumed one can skip ahead."""

    def __init__(self, path: Path, vary: bool) -> None:
        self.path, self.vary = path, vary
        self._passages, self._owed = self._read(), 0.0

    def _read(self) -> Iterator[Sequence[Sentence]]:
        files = _annotated_files(self.path)
        for seed in count():
            chance, is_empty = Random(seed), True
            for buffer in filter(None, _buffers(chance.sample(files, len(files)))):
                passages = list(runs_of(buffer, MAX_SENTENCES, chance))
                chance.shuffle(passages)
                for passage in passages:
                    yield varied(passage, chance) if self.vary else passage
                is_empty = False
            if is_empty:
                raise _nothing_to_learn(self.path)

    def take(self, words: float, vocab: Vocab) -> Iterator[Example]:
        """About this many words. Their Docs are made only if the result is read."""
        passages = []
        self._owed += words
        while self._owed > 0:
            passages.append(next(self._passages))
            self._owed -= sum(map(len, passages[-1]))
        return (_example(vocab, passage) for passage in passages)


def _example(vocab: Vocab, passage: Sequence[Sentence]) -> Example:
    reference = to_doc(vocab, passage)
    reference.user_data[EXTRA_KEY] = STREAMED
    doc = words_of(reference)
    if known := [sentence.vectors for sentence in passage if sentence.vectors is not None]:
        blank = np.zeros((len(doc), known[0].shape[1]), known[0].dtype)
        rows = [blank[: len(s)] if s.vectors is None else s.vectors for s in passage]
        blank[[not token.is_space for token in doc]] = np.concatenate(rows)
        doc.user_data[TARGETS_KEY] = blank
    return Example(doc, reference)
