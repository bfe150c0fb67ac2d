"""Open what a path stands for: a file, a gzipped file, a folder, an archive or standard input."""

import gzip
import io
import os
import sys
import tarfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO

from .._archives import ARCHIVE_DAMAGE
from .._errors import GraphdepError

STANDARD_INPUT = "-"
CHUNK_BYTES = 1 << 17

_GZIP_MAGIC = b"\x1f\x8b"


class Source:
    """A stream of bytes whose start can be looked at before it is read."""

    def __init__(self, name: str, stream: IO[bytes] | gzip.GzipFile) -> None:
        self.name = name
        self._stream = stream
        self.head = self._read()
        if self.head.startswith(_GZIP_MAGIC):
            self._stream = gzip.GzipFile(fileobj=_Rewound(self.head, stream))
            self.head = self._read()

    @classmethod
    def from_bytes(cls, name: str, data: bytes) -> Source:
        return cls(name, io.BytesIO(data))

    @property
    def is_archive(self) -> bool:
        return self.head[257:263] in (b"ustar\0", b"ustar ") and b"\0" in self.head[:257]

    def chunks(self) -> Iterator[bytes]:
        chunk = self.head
        while chunk:
            yield chunk
            chunk = self._read()

    def members(self) -> Iterator[Source]:
        """The files of a tar archive, in its own order."""
        try:
            with tarfile.open(fileobj=_Rewound(self.head, self._stream), mode="r|") as archive:
                for member in archive:
                    hidden = any(map(_is_hidden, Path(member.name).parts))
                    if member.isfile() and not hidden and (stream := archive.extractfile(member)):
                        yield Source(f"{self.name}/{member.name}", stream)
        except ARCHIVE_DAMAGE as error:
            raise self._damaged(error) from None

    def _read(self) -> bytes:
        try:
            return self._stream.read(CHUNK_BYTES)
        except ARCHIVE_DAMAGE as error:
            raise self._damaged(error) from None

    def _damaged(self, error: Exception) -> GraphdepError:
        return GraphdepError(
            f"{self.name}: the compressed file is damaged or cut short ({error}); copy it again."
        )


class _Rewound(io.BytesIO):
    """A stream with the bytes that were already taken from it put back in front."""

    def __init__(self, head: bytes, rest: IO[bytes] | gzip.GzipFile) -> None:
        super().__init__(head)
        self._rest = rest

    def read(self, size: int | None = -1) -> bytes:
        data = super().read(size)
        if size is None or size < 0:
            return data + self._rest.read()
        return data + self._rest.read(size - len(data))


def open_sources(
    path: str | Path, is_output: Callable[[Path], bool] | None = None
) -> Iterator[Source]:
    """Each file under `path`. A source is open only until the next one is asked for."""
    if str(path) == STANDARD_INPUT:
        if sys.stdin is None:
            raise GraphdepError("Standard input is closed: name a file to read.")
        yield from _unpack(Source("<stdin>", sys.stdin.buffer))
        return
    for file in files_under(Path(path)):
        if file == Path(path) or not (is_output and is_output(file)):
            with open(file, "rb") as stream:
                yield from _unpack(Source(str(file), stream))


def holds_many(path: str | Path) -> bool:
    """Whether the path is a folder or an archive, and so can be read more than once."""
    if str(path) == STANDARD_INPUT or not os.path.isfile(path):
        return str(path) != STANDARD_INPUT and os.path.isdir(path)
    with open(path, "rb") as stream:
        return Source(str(path), stream).is_archive


def require(path: str | Path) -> None:
    if str(path) != STANDARD_INPUT and not os.path.exists(path):
        raise GraphdepError(f"{path}: no such file or folder; check the path.")


def _unpack(source: Source) -> Iterator[Source]:
    if source.is_archive:
        yield from source.members()
    else:
        yield source


def files_under(path: Path) -> list[Path]:
    require(path)
    if not path.is_dir():
        return [path]
    files = sorted(
        file
        for file in path.rglob("*")
        if file.is_file() and not any(map(_is_hidden, file.relative_to(path).parts))
    )
    if not files:
        raise GraphdepError(f"{path}: the folder holds no files; check the path.")
    return files


def _is_hidden(name: str) -> bool:
    return name.startswith(".") and name != ".." or name in ("__MACOSX", "Thumbs.db", "desktop.ini")
