"""The processes that parse for the server, which so stays free to answer."""

import asyncio
import multiprocessing
import socket
from itertools import count
from typing import Any

from .._engine.annotating import Item
from .._engine.recipe import Recipe
from .._errors import GraphdepError
from .._formats.faults import logger
from .answers import Question
from .channel import Inbox, packed
from .parsing import LOADING, Job, Model, answer_jobs

# Short jobs count alike, so that each worker keeps as many clients as it has learned to wait for.
_WORDS_A_JOB = 200


class WorkerLost(GraphdepError):
    def __init__(self) -> None:
        super().__init__("a worker process was killed, perhaps for lack of memory")


class _Worker(asyncio.Protocol):
    """Jobs are sent as they come, so that the process need not wait between its batches."""

    def __init__(self, recipe: Recipe) -> None:
        context = multiprocessing.get_context("spawn")  # the server has threads, and cannot fork
        self._socket, far_end = socket.socketpair()
        self._process = context.Process(target=answer_jobs, args=(recipe, far_end), daemon=True)
        with far_end:
            self._process.start()
        self.alive, self.load = True, 0
        self.cause: Exception = WorkerLost()  # of its end
        self._inbox = Inbox()
        self._awaited: dict[int, asyncio.Future[Any]] = {}
        self._connection: asyncio.Future[Any] | None = None

    def wait_for_model(self) -> Model:
        """Before the event loop runs."""
        try:
            ((_, outcome),) = self._inbox.receive(self._socket)
        except EOFError, ConnectionError:
            raise WorkerLost from None
        if isinstance(outcome, Exception):
            raise outcome
        return outcome

    def connect(self) -> asyncio.Future[Any]:
        """Hands the socket to the event loop, once. The future gives the transport, and self."""
        if self._connection is None:
            loop = asyncio.get_running_loop()
            connecting = loop.create_connection(lambda: self, sock=self._socket)
            self._connection = loop.create_task(connecting)
        return self._connection

    async def run(self, job: Job) -> Any:
        self.load += (load := 1 + job.words // _WORDS_A_JOB)
        try:
            transport, _ = await self.connect()
            if not self.alive:
                raise WorkerLost
            self._awaited[job.number] = answer = asyncio.get_running_loop().create_future()
            transport.write(packed(job))
            return await answer
        finally:
            self.load -= load

    def data_received(self, data: bytes) -> None:
        for number, outcome in self._inbox.add(data):
            if number != LOADING:
                self._settle(number, outcome)
            elif isinstance(outcome, Exception):
                self.cause = outcome

    def connection_lost(self, error: Exception | None) -> None:
        self.alive = False
        for number in list(self._awaited):
            self._settle(number, WorkerLost())

    def _settle(self, number: int, outcome: object) -> None:
        answer = self._awaited.pop(number)
        if answer.cancelled():
            return
        if isinstance(outcome, Exception):
            answer.set_exception(outcome)
        else:
            answer.set_result(outcome)

    def close(self) -> None:
        self._process.kill()
        self._process.join()
        if self._connection is None:  # or else the event loop closes it
            self._socket.close()


class Pool:
    def __init__(self, recipe: Recipe, size: int) -> None:
        self._recipe = recipe
        self._workers = [_Worker(recipe) for _ in range(size)]
        self._numbers = count(LOADING + 1)

    def wait_for_model(self) -> Model:
        return [worker.wait_for_model() for worker in self._workers][0]

    async def connect(self) -> None:
        """From now on, the end of a worker is noticed even while it has no job."""
        for worker in self._workers:
            await worker.connect()

    def close(self) -> None:
        for worker in self._workers:
            worker.close()

    async def annotate(
        self, passages: list[Item], constituents: bool, question: Question | None = None
    ) -> Any:
        """The passages' sentences; or the answer to the question, if they are all of its own."""
        for index, worker in enumerate(self._workers):
            if not worker.alive:
                logger.warning(f"starting another worker: {worker.cause}")
                worker.close()
                self._workers[index] = _Worker(self._recipe)
        freest = min(self._workers, key=lambda worker: worker.load)
        return await freest.run(Job(next(self._numbers), passages, constituents, question))
