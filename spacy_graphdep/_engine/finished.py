"""Which files of an output folder a rerun may skip.

An output appears whole or not at all, so the question is only whether it is up to date. Where the
file system has extended attributes, one of them says what the file was made from, and how.
Elsewhere an output counts as finished when it is newer than its input.
"""

import hashlib
import os
import sys
from contextlib import suppress
from pathlib import Path

_ATTRIBUTE = "user.graphdep.made_from.v1"


class Provenance:
    """An input as it is now, and how it is processed. Made before the input is parsed."""

    def __init__(self, source: str, made_by: str) -> None:
        # The file itself, or the archive that holds it. A stream has none.
        file = next(filter(os.path.isfile, [Path(source), *Path(source).parents]), None)
        self._state = file.stat() if file else None
        version = self._state and (self._state.st_size, self._state.st_mtime_ns)
        self._stamp = hashlib.sha256(ascii((version, made_by)).encode()).hexdigest().encode()

    def mark(self, target: Path) -> None:
        if sys.platform == "linux":
            with suppress(OSError):
                os.setxattr(target, _ATTRIBUTE, self._stamp)

    def has_given(self, target: Path) -> bool:
        if self._state is None or not target.is_file():
            return False
        if sys.platform == "linux":
            with suppress(OSError):
                return os.getxattr(target, _ATTRIBUTE) == self._stamp
        return target.stat().st_mtime_ns > self._state.st_mtime_ns


def is_marked(file: Path) -> bool:
    """Whether the file is known to be the output of an earlier command."""
    if sys.platform == "linux":
        with suppress(OSError):
            return bool(os.getxattr(file, _ATTRIBUTE))
    return False
