"""Outputs that appear whole or not at all.

Both helpers build beside the target under a hidden name, and rename when the block ends
without an error. A kill can leave that hidden file behind, but never a part of the target.
"""

import errno
import glob
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ._errors import GraphdepError

_BINARY = getattr(os, "O_BINARY", 0)


@contextmanager
def atomic_file(path: str | Path) -> Iterator[BinaryIO]:
    """A binary stream whose content replaces `path` at the end of the block."""
    if os.path.isdir(path):
        raise GraphdepError(f"{path} is a folder: give the name of a file to write.")
    if _is_stream(path):  # it has no earlier content to protect, and must not be replaced
        with open(path, "ab") as stream:
            yield stream
        return
    target = Path(os.path.realpath(path))
    draft = _hidden_sibling(target, "partial")
    try:
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        with _open_draft(draft) as stream:
            yield stream
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        if error.filename in (None, str(draft)):
            error.filename, error.filename2 = str(path), None
        raise
    finally:
        with suppress(OSError):
            draft.unlink()


def _is_stream(path: str | Path) -> bool:
    is_descriptor = os.path.abspath(path).startswith(("/dev/std", "/dev/fd/", "/proc/self/fd/"))
    return is_descriptor or os.path.exists(path) and not os.path.isfile(path)


@contextmanager
def _open_draft(draft: Path) -> Iterator[BinaryIO]:
    """Where the system allows, the file has no name until it is whole, and a kill leaves none."""
    try:
        descriptor = os.open(draft.parent, os.O_TMPFILE | os.O_RDWR, 0o666)
    except AttributeError, OSError:
        descriptor = os.open(draft, os.O_CREAT | os.O_EXCL | os.O_RDWR | _BINARY, 0o666)
    with open(descriptor, "rb+") as stream:
        yield stream
        _sync(stream)
        if draft.exists():
            return
        try:
            # Python follows the link only when it is given a folder, here an unused one.
            os.link(f"/proc/self/fd/{descriptor}", draft, src_dir_fd=descriptor)
        except OSError:
            stream.seek(0)
            with open(draft, "xb") as copy:
                shutil.copyfileobj(stream, copy)
                _sync(copy)


def _sync(stream: BinaryIO) -> None:
    stream.flush()
    os.fsync(stream.fileno())


@contextmanager
def atomic_folder(path: str | Path) -> Iterator[Path]:
    """An empty folder that replaces `path`, and all that it held, at the end of the block."""
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_dir():
        raise GraphdepError(f"{path} is a file: give the name of a folder to write.")
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = _hidden_sibling(target, "partial")
    draft.mkdir()
    try:
        yield draft
        for file in draft.rglob("*"):
            if file.is_file():
                with open(file, "rb+") as stream:
                    _sync(stream)
        _replace_folder(draft, target)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def remove_folder(path: Path) -> None:
    """Remove it if it is there. A kill leaves all of it or none under its name."""
    if path.is_dir():
        shutil.rmtree(path.rename(_hidden_sibling(path, "partial")))


def clear_drafts(path: Path) -> None:
    """Tidy up after a process that was killed while it wrote `path`. None may be writing it now."""
    target = Path(os.path.realpath(path))
    hidden = f".{glob.escape(target.name[:40])}.{'[0-9a-f]' * 8}"
    for earlier in target.parent.glob(f"{hidden}.earlier"):
        earlier.rename(earlier.with_suffix(".partial") if target.exists() else target)
    for draft in list(target.parent.glob(f"{hidden}.partial")):
        shutil.rmtree(draft) if draft.is_dir() else draft.unlink()


def _replace_folder(draft: Path, target: Path) -> None:
    if not target.exists():
        os.rename(draft, target)
    elif not _exchange(draft, target):
        earlier = _hidden_sibling(target, "earlier")
        os.rename(target, earlier)
        try:
            os.rename(draft, target)
        except BaseException:
            os.rename(earlier, target)
            raise
        shutil.rmtree(earlier, ignore_errors=True)


def _exchange(first: Path, second: Path) -> bool:
    """Swap two folders in one step, where the system can (Linux's renameat2)."""
    import ctypes

    current_folder, rename_exchange = -100, 2
    try:
        rename = ctypes.CDLL(None).renameat2
    except AttributeError, OSError, TypeError:
        return False
    return not rename(current_folder, bytes(first), current_folder, bytes(second), rename_exchange)


def _hidden_sibling(target: Path, suffix: str) -> Path:
    return target.with_name(f".{target.name[:40]}.{secrets.token_hex(4)}.{suffix}")
