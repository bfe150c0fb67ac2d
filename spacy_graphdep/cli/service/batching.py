"""Parse the texts of many requests together, in processes apart from the server's.

A lone sentence costs several times as much a word as a batch does. Whatever has arrived while a
worker was busy therefore becomes its next batch, and nothing waits for a batch to fill.
"""

import asyncio
from collections import deque
from concurrent.futures import Future
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass

from ...formats.faults import logger
from ...formats.sentence import Sentence
from ..annotating import BATCH_WORDS, Item, estimated_words
from ..recipe import Recipe
from ..workers import start_pool
from .parsing import Model, annotate_jobs, describe


@dataclass(eq=False)
class _Job:
    passages: list[Item]
    constituents: bool
    answer: asyncio.Future[list[Sentence]]


class Batcher:
    def __init__(self, recipe: Recipe, jobs: int) -> None:
        self._recipe = recipe
        # A pool for each process, so that the death of one does not end the others.
        self._pools = [start_pool(1) for _ in range(jobs)]
        self._idle = list(range(jobs))
        self._waiting: deque[_Job] = deque()
        self._running: set[asyncio.Task[None]] = set()

    def load(self) -> Model:
        loads = [pool.submit(describe, self._recipe) for pool in self._pools]
        return [load.result() for load in loads][0]

    def close(self) -> None:
        for pool in self._pools:
            pool.shutdown(cancel_futures=True)

    async def annotate(self, passages: list[Item], constituents: bool) -> list[Sentence]:
        job = _Job(passages, constituents, asyncio.get_running_loop().create_future())
        self._waiting.append(job)
        if self._idle:
            task = asyncio.create_task(self._work(self._idle.pop()))
            self._running.add(task)  # the loop itself holds a task only weakly
            task.add_done_callback(self._running.discard)
        return await job.answer

    async def _work(self, worker: int) -> None:
        while self._waiting:
            await self._run(worker, self._take_jobs())
        self._idle.append(worker)

    def _take_jobs(self) -> list[_Job]:
        """The oldest job, and those after it that fit in one batch with it."""
        jobs: list[_Job] = []
        room = BATCH_WORDS
        for job in list(self._waiting):
            size = sum(map(estimated_words, job.passages))
            if not jobs or size <= room and job.constituents == jobs[0].constituents:
                self._waiting.remove(job)
                jobs.append(job)
                room -= size
        return jobs

    async def _run(self, worker: int, jobs: list[_Job]) -> None:
        try:
            answers = await asyncio.wrap_future(self._submit(worker, jobs))
        except Exception as error:
            if len(jobs) > 1:  # one text must not fail the others
                for job in jobs:
                    await self._run(worker, [job])
            elif not jobs[0].answer.cancelled():
                jobs[0].answer.set_exception(error)
            return
        for job, sentences in zip(jobs, answers):
            if not job.answer.cancelled():
                job.answer.set_result(sentences)

    def _submit(self, worker: int, jobs: list[_Job]) -> Future[list[list[Sentence]]]:
        task = (self._recipe, [job.passages for job in jobs], jobs[0].constituents)
        try:
            return self._pools[worker].submit(annotate_jobs, *task)
        except BrokenProcessPool:
            logger.warning("a worker process was killed; starting another.")
            self._pools[worker] = start_pool(1)
            return self._pools[worker].submit(annotate_jobs, *task)
