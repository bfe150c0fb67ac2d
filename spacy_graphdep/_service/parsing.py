"""The side of the service that runs in a worker process.

A lone sentence costs several times as much a word as a batch does. Whatever has arrived while the
worker was busy therefore becomes its next batch. Clients that have just been answered often ask
again at once, so the worker gives them a moment to join it.
"""

import signal
import socket
import time
import traceback
from contextlib import suppress
from itertools import chain, islice
from typing import NamedTuple

from .._engine.annotating import Annotator, Item, estimated_words
from .._engine.causes import cause_of
from .._engine.recipe import Recipe
from .._engine.workers import collect_seldom
from .._errors import GraphdepError
from .._formats.sentence import Sentence
from .._models.words import BATCH_WORDS
from .answers import Question
from .channel import Inbox, packed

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
    question: Question | None = None  # if these are all its passages, to be answered here

    @property
    def words(self) -> int:
        return sum(map(estimated_words, self.passages))


def outcomes(annotator: Annotator, jobs: list[Job]) -> list[list[Sentence] | bytes | Exception]:
    """For each job: its sentences, or the answer to its question, or what went wrong."""
    batch = [passage for job in jobs for passage in job.passages]
    try:
        found = iter(annotator.annotate_each(batch, jobs[0].constituents))
        each = (list(chain(*islice(found, len(job.passages)))) for job in jobs)
        return [job.question.answer(own) if job.question else own for job, own in zip(jobs, each)]
    except Exception as error:
        if len(jobs) == 1:
            return [_portable(error)]
    return [outcomes(annotator, [job])[0] for job in jobs]  # one text must not fail the others


def answer_jobs(recipe: Recipe, server: socket.socket) -> None:
    """The worker's life. It ends when the server does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    collect_seldom()
    with server, suppress(EOFError, ConnectionError):
        try:
            annotator = recipe.load()
        except Exception as error:
            server.sendall(packed((LOADING, _portable(error))))
            return
        server.sendall(packed((LOADING, _describe(annotator))))
        _work(annotator, server)


def _work(annotator: Annotator, server: socket.socket) -> None:
    inbox = Inbox()
    waiting: list[Job] = []
    clients = 0  # who had a job here when the last batch was parsed

    def receive(expected: int) -> None:
        deadline = time.monotonic() + SECONDS_TO_JOIN
        while jobs := inbox.receive(
            server, max(deadline - time.monotonic(), 0) if len(waiting) < expected else 0
        ):
            waiting.extend(jobs)

    while True:
        waiting = waiting or inbox.receive(server)
        receive(clients)
        batch, waiting = next_batch(waiting)
        results = zip((job.number for job in batch), outcomes(annotator, batch))
        receive(0)
        clients = len(batch) + len(waiting)
        server.sendall(b"".join(map(packed, results)))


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
