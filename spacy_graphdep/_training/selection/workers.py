"""Run several trials at once, each in a process of its own."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager

from ..._errors import GraphdepError
from .groups import Template
from .trials import Trials

Scorer = Callable[[list[list[Template]]], list[float]]

_trials: Trials  # a worker's


@contextmanager
def scoring(trials: Trials, open_trials: Callable[[], Trials], jobs: int) -> Iterator[Scorer]:
    """Forked workers share `trials`. Where forking is unsafe, each calls `open_trials`."""
    if jobs == 1:
        yield lambda sets: list(map(trials.score, sets))
        return
    forks = _can_fork()
    context = multiprocessing.get_context("fork" if forks else "spawn")
    pool = ProcessPoolExecutor(jobs, context, _start, ((lambda: trials) if forks else open_trials,))
    try:
        yield lambda sets: list(pool.map(_score, sets))
    except BrokenProcessPool:
        raise GraphdepError(
            "A worker was killed, perhaps for lack of memory: --resume with fewer --jobs."
        ) from None
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _can_fork() -> bool:
    # A progress bar leaves an idle thread behind, which holds no lock that a worker needs.
    others = [each for each in threading.enumerate() if type(each).__name__ != "TMonitor"]
    return sys.platform == "linux" and len(others) == 1 and "torch" not in sys.modules


def _start(open_trials: Callable[[], Trials]) -> None:
    global _trials
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    _trials = open_trials()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _score(templates: Sequence[Template]) -> float:
    return _trials.score(templates)
