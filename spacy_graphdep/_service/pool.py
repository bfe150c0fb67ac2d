"""The processes that parse for the server, which so stays free to answer."""

import asyncio
import multiprocessing
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from itertools import count
from typing import Any

from .._engine.annotating import Item
from .._engine.recipe import Recipe
from .._errors import GraphdepError
from .._formats.faults import logger
from .._formats.sentence import Sentence
from .parsing import LOADING, Job, Model, answer_jobs

# Short jobs count alike, so that each worker keeps as many clients as it has learned to wait for.
_WORDS_A_JOB = 200


class WorkerLost(GraphdepError):
    def __init__(self) -> None:
        super().__init__("a worker process was killed, perhaps for lack of memory")


class _Worker:
    """Jobs are sent as they come, so that the process need not wait between its batches."""

    def __init__(self, recipe: Recipe) -> None:
        context = multiprocessing.get_context("spawn")  # the server has threads, and cannot fork
        self._pipe, far_end = context.Pipe()
        self._process = context.Process(target=answer_jobs, args=(recipe, far_end), daemon=True)
        self._process.start()
        far_end.close()
        self.model: Future[Model] = Future()
        self.alive, self.load = True, 0
        self._awaited: dict[int, Future[Any]] = {LOADING: self.model}
        self._lock = threading.Lock()
        self._sender = ThreadPoolExecutor(1)  # a full pipe must not hold up the server
        threading.Thread(target=self._listen, daemon=True).start()

    async def run(self, job: Job) -> list[Sentence]:
        answer: Future[list[Sentence]] = Future()
        answer.set_running_or_notify_cancel()
        with self._lock:
            if not self.alive:
                raise WorkerLost
            self._awaited[job.number] = answer
        self._sender.submit(self._pipe.send, job)
        self.load += (load := 1 + job.words // _WORDS_A_JOB)
        try:
            return await asyncio.wrap_future(answer)
        finally:
            self.load -= load

    def close(self) -> None:
        self._process.kill()
        self._process.join()
        self._sender.shutdown(cancel_futures=True)

    def _listen(self) -> None:
        with suppress(EOFError, OSError):
            while True:
                number, outcome = self._pipe.recv()
                answer = self._awaited.pop(number)
                if isinstance(outcome, Exception):
                    answer.set_exception(outcome)
                else:
                    answer.set_result(outcome)
        with self._lock:
            self.alive = False
        while self._awaited:
            self._awaited.popitem()[1].set_exception(WorkerLost())


class Pool:
    def __init__(self, recipe: Recipe, size: int) -> None:
        self._recipe = recipe
        self._workers = [_Worker(recipe) for _ in range(size)]
        self._numbers = count(LOADING + 1)

    def wait_for_model(self) -> Model:
        return [worker.model.result() for worker in self._workers][0]

    def close(self) -> None:
        for worker in self._workers:
            worker.close()

    async def annotate(self, passages: list[Item], constituents: bool) -> list[Sentence]:
        for index, worker in enumerate(self._workers):
            if not worker.alive:
                logger.warning(
                    f"starting another worker: {worker.model.exception() or WorkerLost()}"
                )
                worker.close()
                self._workers[index] = _Worker(self._recipe)
        freest = min(self._workers, key=lambda worker: worker.load)
        return await freest.run(Job(next(self._numbers), passages, constituents))
