"""The side of the service that runs in a worker process.

A lone sentence costs several times as much a word as a batch does. Whatever has arrived while the
worker was busy therefore becomes its next batch. Clients that have just been answered often ask
again at once, so the worker gives them a moment to join it.
"""

import signal
import time
import traceback
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from itertools import chain, islice
from multiprocessing.connection import Connection
from typing import NamedTuple

from .._engine.annotating import Annotator, Item, estimated_words
from .._engine.causes import cause_of
from .._engine.recipe import Recipe
from .._engine.workers import collect_seldom
from .._errors import GraphdepError
from .._formats.sentence import Sentence
from .._models.words import BATCH_WORDS

# A zone for each small batch would make the commonest words anew every time.
WORDS_A_ZONE = 20_000
SECONDS_TO_JOIN = 0.02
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


class JobRunner:
    """A pipeline that now and then forgets the words it has met.

    It keeps the very first, since the tokenizer caches nothing inside a memory zone.
    """

    def __init__(self, annotator: Annotator) -> None:
        self._annotator = annotator
        self._zone = ExitStack()
        self._words_left = WORDS_A_ZONE

    def answer(self, jobs: list[Job]) -> Iterator[tuple[int, list[Sentence] | Exception]]:
        """Each job's number and outcome, as soon as it is ready."""
        if self._words_left <= 0:
            self._zone.close()
            self._zone.enter_context(self._annotator.nlp.memory_zone())
            self._words_left = WORDS_A_ZONE
        self._words_left -= sum(job.words for job in jobs)
        batch = [passage for job in jobs for passage in job.passages]
        done = 0
        try:
            found = self._annotator.annotate_each(batch, jobs[0].constituents)
            for job in jobs:
                yield job.number, list(chain(*islice(found, len(job.passages))))
                done += 1
        except Exception as error:
            if len(jobs) == 1:
                yield jobs[0].number, _portable(error)
                return
            for job in jobs[done:]:  # one text must not fail the others
                yield from self.answer([job])


def answer_jobs(recipe: Recipe, pipe: Connection) -> None:
    """The worker's life. It ends when the server does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    collect_seldom()
    with suppress(EOFError, ConnectionError):
        try:
            annotator = recipe.load()
        except Exception as error:
            pipe.send((LOADING, _portable(error)))
            return
        pipe.send((LOADING, _describe(annotator)))
        _work(JobRunner(annotator), pipe)


def _work(runner: JobRunner, pipe: Connection) -> None:
    waiting: list[Job] = []
    clients = 0  # who had a job here when the last batch was parsed

    def receive(expected: int) -> None:
        deadline = time.monotonic() + SECONDS_TO_JOIN
        while pipe.poll(max(deadline - time.monotonic(), 0) if len(waiting) < expected else 0):
            waiting.append(pipe.recv())

    while True:
        waiting = waiting or [pipe.recv()]
        receive(clients)
        batch, waiting = next_batch(waiting)
        for index, answer in enumerate(runner.answer(batch)):
            if index == 0:
                receive(0)
                clients = len(batch) + len(waiting)
            pipe.send(answer)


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
