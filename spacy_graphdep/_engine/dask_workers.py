"""Annotate batches on a Dask cluster. Dask runs a lost worker's batches again on another."""

import asyncio
import logging
import pickle
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from functools import partial
from typing import Any

from .._errors import GraphdepError
from .._extras import require_extra
from .._formats.faults import logger
from .annotating import Item, Runner
from .recipe import Recipe
from .workers import Result, annotate, collect_seldom, in_order

SECONDS_TO_CONNECT = 5
SECONDS_WITHOUT_WORKERS = 60


@contextmanager
def on_cluster(recipe: Recipe, address: str) -> Iterator[Runner]:
    require_extra("cluster", "--scheduler", "distributed")
    # Dask would log with a traceback what is reported here in a line.
    for name in ("distributed", "distributed.client"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    with _connect(address) as client:
        cluster = _Cluster(client, address, recipe)
        yield lambda batches: in_order(batches, cluster.submit, cluster.count_workers)


def _connect(address: str) -> Any:
    from distributed import Client

    cure = "start one with `dask scheduler`, and give the address that it prints"
    if not address.strip():
        raise GraphdepError(f"--scheduler is empty: {cure}.")
    # Dask's own limit does not hold for a port that takes the connection and then says nothing.
    client = _in_background(
        lambda: Client(address, timeout=SECONDS_TO_CONNECT, set_as_default=False)
    )
    if not wait([client], timeout=SECONDS_TO_CONNECT + 1).done:
        cause = "no answer"
    elif error := client.exception():  # each protocol fails in its own way
        cause = _brief(error)
    else:
        return client.result()
    raise GraphdepError(f"cannot reach a Dask scheduler at {address} ({cause}); {cure}.")


class _Cluster:
    def __init__(self, client: Any, address: str, recipe: Recipe) -> None:
        self.client, self.address, self.recipe = client, address, recipe

    def submit(self, batch: list[Item]) -> Callable[[], Result]:
        task = pickle.dumps((self.recipe, batch))
        with self._reporting():
            return partial(self._wait, self.client.submit(_run_task, task, pure=False))

    def count_workers(self) -> int:
        with self._reporting():
            return len(self.client.nthreads())

    def _wait(self, future: Any) -> Result:
        # Even a finished batch can be lost with the last worker, while it is fetched.
        result = _in_background(future.result)
        seconds_alone = 0
        while not wait([result], timeout=1).done:
            seconds_alone = 0 if self.count_workers() else seconds_alone + 1
            if seconds_alone == 1:
                logger.warning(f"waiting for a worker: run `dask worker {self.address}`.")
            if seconds_alone > SECONDS_WITHOUT_WORKERS:
                raise GraphdepError(
                    f"the scheduler at {self.address} has had no worker for "
                    f"{SECONDS_WITHOUT_WORKERS} s; start one, and run the command again."
                )
        with self._reporting():
            return pickle.loads(result.result())

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except GraphdepError as error:
            raise GraphdepError(f"on a worker of {self.address}: {error}") from None
        except (Exception, asyncio.CancelledError) as error:
            raise GraphdepError(
                f"the cluster at {self.address} failed ({_brief(error)}); check that it still "
                "runs, and that its scheduler and workers have this version of spacy-graphdep."
            ) from None


def _in_background(call: Callable[[], Any]) -> Future[Any]:
    """For a call that may never return. An executor's thread would keep the command from ending."""
    result: Future[Any] = Future()

    def run() -> None:
        try:
            result.set_result(call())
        except BaseException as error:  # asyncio's CancelledError is no Exception
            result.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return result


def _run_task(task: bytes) -> bytes:
    """Bytes both ways, since Dask would look through every word for tasks and arrays."""
    collect_seldom()
    return pickle.dumps(annotate(*pickle.loads(task)))


def _brief(error: BaseException) -> str:
    return " ".join(str(error).split())[:200] or type(error).__name__
