"""Annotate batches in other processes: a worker's side, and a pool of them on this machine."""

import gc
import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from functools import lru_cache
from logging.handlers import BufferingHandler
from typing import NamedTuple

from .._errors import GraphdepError
from .._formats.faults import logger
from .._formats.sentence import Sentence
from .annotating import Annotator, Item, Runner
from .causes import warnings_logged
from .recipe import Recipe

# So many batches are sent ahead for each worker, which lets a slow one hold up no other.
BATCHES_AHEAD = 4

# A pipeline serves one thread at a time, and a Dask worker has several.
_lock = threading.Lock()
_loaded = lru_cache(maxsize=4)(Recipe.load)
_inherited: Annotator | None = None  # in a forked worker


class Result(NamedTuple):
    sentences: list[Sentence]
    warnings: list[str]


def annotate(recipe: Recipe, batch: list[Item]) -> Result:
    """A worker's task. Its first one loads the model."""
    with _lock, warnings_logged():
        handler = BufferingHandler(capacity=1000)
        handler.setLevel(logging.WARNING)
        logger.addHandler(handler)
        try:
            sentences = (_inherited or _loaded(recipe)).annotate(batch, recipe.constituents)
        finally:
            logger.removeHandler(handler)
    return Result(sentences, [record.getMessage() for record in handler.buffer])


def in_order(
    batches: Iterable[list[Item]],
    submit: Callable[[list[Item]], Callable[[], Result]],
    count_workers: Callable[[], int],
) -> Iterator[list[Sentence]]:
    """Keep the workers busy, with bounded memory. `submit` gives a way to wait for the result."""
    waiting: deque[Callable[[], Result]] = deque()

    def take() -> list[Sentence]:
        sentences, warnings = waiting.popleft()()
        for warning in warnings:
            logger.warning(warning)
        return sentences

    batches = iter(batches)
    while True:
        try:
            batch = next(batches, None)
        except Exception:
            # One process would have written these before it met the fault in the input.
            while waiting:
                yield take()
            raise
        if batch is None:
            break
        waiting.append(submit(batch) if batch else lambda: Result([], []))
        while len(waiting) >= BATCHES_AHEAD * max(count_workers(), 1):
            yield take()
    while waiting:
        yield take()


def _start_pool(size: int, annotator: Annotator) -> ProcessPoolExecutor:
    """Where forking is safe, the workers share the given model, and need not load their own."""
    # It is not safe beside other threads, and PyTorch has some that Python does not see.
    alone = threading.active_count() == 1 and "torch" not in sys.modules
    if sys.platform != "linux" or not alone:
        return ProcessPoolExecutor(size, multiprocessing.get_context("spawn"), _settle_in)
    pool = ProcessPoolExecutor(size, multiprocessing.get_context("fork"), _settle_in, (annotator,))
    pool.submit(int)  # forks them all now, before there are threads or open outputs
    return pool


def collect_seldom() -> None:
    """Sentences are many small objects without cycles, which the collector would search in vain."""
    gc.set_threshold(20_000)


def _settle_in(annotator: Annotator | None = None) -> None:
    """Leave Ctrl-C and messages to the parent, and end with it however it ends."""
    global _inherited
    _inherited = annotator

    def wait() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    logger.handlers.clear()
    collect_seldom()
    threading.Thread(target=wait, daemon=True).start()


@contextmanager
def on_processes(annotator: Annotator, recipe: Recipe, jobs: int) -> Iterator[Runner]:
    pool = _start_pool(jobs, annotator)

    def submit(batch: list[Item]) -> Callable[[], Result]:
        return pool.submit(annotate, recipe, batch).result

    try:
        yield lambda batches: in_order(batches, submit, lambda: jobs)
    except BrokenProcessPool:
        raise GraphdepError(
            "a worker process was killed, perhaps for lack of memory; try fewer --jobs."
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)
