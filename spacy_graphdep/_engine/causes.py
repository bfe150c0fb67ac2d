"""Put errors and warnings in words for the user, in the main process and in workers."""

import errno
import re
import warnings
from collections.abc import Iterator
from configparser import Error as ConfigSyntaxError
from contextlib import contextmanager

from thinc.api import ConfigValidationError

from .._errors import GraphdepError
from .._formats.faults import logger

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


def cause_of(error: Exception) -> str | None:
    """What to tell the user, or None if the error is not theirs."""
    cause = _coloured_cause(error)
    return cause and _COLOUR.sub("", cause)


def _coloured_cause(error: Exception) -> str | None:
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


@contextmanager
def warnings_logged() -> Iterator[None]:
    """Python's warnings go the way of our own, without their line of source."""
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: logger.warning(message)
        yield
