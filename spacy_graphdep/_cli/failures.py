"""The one place where an exception becomes a message and an exit status."""

import errno
import logging
import os
import re
import signal
import sys
import warnings
from collections.abc import Callable, Iterator
from configparser import Error as ConfigSyntaxError
from contextlib import contextmanager, suppress
from types import FrameType

import typer
from thinc.api import ConfigValidationError
from tqdm import tqdm

from .._errors import GraphdepError
from .._formats.faults import logger

MISTAKE = 2
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
_CURES = {
    errno.ENOENT: "check the path",
    errno.ENOTDIR: "check the path",
    errno.EACCES: "check its permissions",
    errno.ENOSPC: "free some space, or write elsewhere",
    errno.EDQUOT: "free some space, or write elsewhere",
    errno.EFBIG: "raise the limit on file size, or write elsewhere",
    errno.EROFS: "write elsewhere",
}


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
    except (KeyboardInterrupt, typer.Abort):
        return 128 + signal.SIGINT
    except Exception as error:
        cause = cause_of(error)
        if cause is None:
            raise
        try:
            sys.stdout.flush()
        except OSError:
            _discard_stdout()
        line = re.sub(r"\s*[\r\n]\s*", " ", _COLOUR.sub("", cause).strip())
        print(f"graphdep: {line}", file=sys.stderr)
        return MISTAKE


def cause_of(error: Exception) -> str | None:
    """What to tell the user, or None if the error is not theirs."""
    if isinstance(error, GraphdepError):
        return str(error)
    if isinstance(error, OSError):
        if error.strerror is None:
            return str(error)
        place = f"{error.filename}: " if error.filename else ""
        cure = f"; {_CURES[error.errno]}" if error.errno in _CURES else ""
        return f"{place}{error.strerror}{cure}."
    if isinstance(error, ConfigValidationError | ConfigSyntaxError):
        return f"bad setting: {' '.join(_COLOUR.sub('', str(error)).split())[:500]}"
    if isinstance(error, MemoryError):
        return "out of memory; split the input, or free some memory."
    # Typer keeps the class of its usage errors private, and moves it between releases.
    if hasattr(error, "format_message"):
        context = getattr(error, "ctx", None)
        command = context.command_path if context else "graphdep"
        return f"{error.format_message().rstrip('.')}; see `{command} --help`."
    return None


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
def warnings_logged() -> Iterator[None]:
    """Python's warnings go the way of our own, without their line of source."""
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: logger.warning(message)
        yield


@contextmanager
def _messages_on_stderr() -> Iterator[None]:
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
