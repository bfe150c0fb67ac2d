"""The one place where an exception becomes a message and an exit status."""

import logging
import os
import re
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from types import FrameType

import typer
from tqdm import tqdm

from .._engine.causes import cause_of, warnings_logged
from .._formats.faults import logger

MISTAKE = 2


def exit_status(command: Callable[[], object]) -> int:
    """Run the command. A user's mistake becomes one line on standard error, and status 2."""
    try:
        with _messages_on_stderr(), _termination_as_exit():
            command()
            sys.stdout.flush()
        return 0
    except typer.Exit as done:
        return done.exit_code
    except BrokenPipeError:
        _discard_stdout()
        return 0
    except KeyboardInterrupt, typer.Abort:
        return 128 + signal.SIGINT
    except Exception as error:
        cause = cause_of(error)
        if cause is None:
            raise
        try:
            sys.stdout.flush()
        except OSError:
            _discard_stdout()
        line = re.sub(r"\s*[\r\n]\s*", " ", cause.strip())
        print(f"graphdep: {line}", file=sys.stderr)
        return MISTAKE


def _discard_stdout() -> None:
    """Python flushes standard output as it exits, and would complain a second time."""
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


class _AboveProgressBar(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if record.getMessage() in self._said:  # training reads a file several times
            return
        self._said.add(record.getMessage())
        kind = "warning: " if record.levelno >= logging.WARNING else ""
        tqdm.write(f"graphdep: {kind}{record.getMessage()}", file=sys.stderr)


@contextmanager
def _messages_on_stderr() -> Iterator[None]:
    # Its own lock is a semaphore, which costs a process to track and is reported after a kill.
    tqdm.set_lock(threading.RLock())
    handler = _AboveProgressBar()
    logger.addHandler(handler)
    try:
        with warnings_logged():
            yield
    finally:
        logger.removeHandler(handler)


@contextmanager
def _termination_as_exit() -> Iterator[None]:
    """Let `kill` unwind the stack, so that unfinished outputs are removed."""

    def leave(number: int, frame: FrameType | None) -> None:
        raise SystemExit(128 + number)

    earlier = signal.signal(signal.SIGTERM, leave)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, earlier)
