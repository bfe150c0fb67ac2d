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


def mark_finished(target: Path, source: str, made_by: str) -> None:
    if sys.platform == "linux":
        with suppress(OSError):
            os.setxattr(target, _ATTRIBUTE, _stamp(source, made_by))


def is_finished(target: Path, source: str, made_by: str) -> bool:
    file = _file_of(source)
    if file is None or not target.is_file():
        return False
    if sys.platform == "linux":
        with suppress(OSError):
            return os.getxattr(target, _ATTRIBUTE) == _stamp(source, made_by)
    return target.stat().st_mtime_ns > file.stat().st_mtime_ns


def _file_of(source: str) -> Path | None:
    """The file itself, or the archive that holds it. A stream has none."""
    return next(filter(os.path.isfile, [Path(source), *Path(source).parents]), None)


def _stamp(source: str, made_by: str) -> bytes:
    file = _file_of(source)
    state = file and (file.stat().st_size, file.stat().st_mtime_ns)
    return hashlib.sha256(ascii((state, made_by)).encode()).hexdigest().encode()
