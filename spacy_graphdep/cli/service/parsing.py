"""The side of the service that runs in a worker process.

A lone sentence costs several times as much a word as a batch does. Whatever has arrived while the
worker was busy therefore becomes its next batch, and nothing waits for a batch to fill.
"""

import signal
import traceback
from contextlib import ExitStack, suppress
from itertools import chain, islice
from multiprocessing.connection import Connection
from typing import NamedTuple

from ...errors import GraphdepError
from ...formats.sentence import Sentence
from ..annotating import BATCH_WORDS, Annotator, Item, estimated_words
from ..failures import cause_of
from ..recipe import Recipe
from ..workers import collect_seldom

# A zone for each small batch would make the commonest words anew every time.
WORDS_A_ZONE = 20_000
LOADING = 0  # the number under which a worker describes its model


class Model(NamedTuple):
    name: str
    lang: str
    components: list[str]
    has_constituency: bool


class Job(NamedTuple):
    number: int
    passages: list[Item]
    constituents: bool

    @property
    def words(self) -> int:
        return sum(map(estimated_words, self.passages))


class Parser:
    """A pipeline that now and then forgets the words it has met.

    It keeps the very first, since the tokenizer caches nothing inside a memory zone.
    """

    def __init__(self, annotator: Annotator) -> None:
        self._annotator = annotator
        self._zone = ExitStack()
        self._words_left = WORDS_A_ZONE

    def answer(self, jobs: list[Job]) -> dict[int, list[Sentence] | Exception]:
        if self._words_left <= 0:
            self._zone.close()
            self._zone.enter_context(self._annotator.nlp.memory_zone())
            self._words_left = WORDS_A_ZONE
        self._words_left -= sum(job.words for job in jobs)
        batch = [passage for job in jobs for passage in job.passages]
        try:
            found = iter(self._annotator.annotate_each(batch, jobs[0].constituents))
        except Exception as error:
            if len(jobs) > 1:  # one text must not fail the others
                return {job.number: self.answer([job])[job.number] for job in jobs}
            return {jobs[0].number: _portable(error)}
        return {job.number: list(chain(*islice(found, len(job.passages)))) for job in jobs}


def answer_jobs(recipe: Recipe, pipe: Connection) -> None:
    """The worker's life. It ends when the server does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    collect_seldom()
    with suppress(EOFError, ConnectionError):
        try:
            annotator = recipe.load()
        except Exception as error:
            pipe.send({LOADING: _portable(error)})
            return
        pipe.send({LOADING: _describe(annotator)})
        parser = Parser(annotator)
        waiting: list[Job] = []
        while True:
            while not waiting or pipe.poll():
                waiting.append(pipe.recv())
            batch, waiting = next_batch(waiting)
            pipe.send(parser.answer(batch))


def next_batch(waiting: list[Job]) -> tuple[list[Job], list[Job]]:
    """The oldest job with those that fit in one batch with it, and the rest."""
    batch, rest = waiting[:1], []
    room = BATCH_WORDS - batch[0].words
    for job in waiting[1:]:
        if job.words <= room and job.constituents == batch[0].constituents:
            batch.append(job)
            room -= job.words
        else:
            rest.append(job)
    return batch, rest


def _describe(annotator: Annotator) -> Model:
    nlp = annotator.nlp
    name = f"{nlp.lang}_{nlp.meta['name']}-{nlp.meta['version']}"
    return Model(name, str(nlp.lang), list(nlp.pipe_names), bool(annotator.constituency_parsers))


def _portable(error: Exception) -> Exception:
    """Not every exception survives pickling."""
    cause = cause_of(error)
    return GraphdepError(cause) if cause else RuntimeError(traceback.format_exc())
