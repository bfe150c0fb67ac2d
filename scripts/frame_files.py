"""PropBank's frame files and their examples, some of which are not well-formed XML."""

import gzip
import io
import tarfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from overlap import HeldOut

from spacy_graphdep._formats.roleset_examples import EXAMPLE, read_examples
from spacy_graphdep._formats.rolesets import as_utf8
from spacy_graphdep._formats.sources import open_sources


def has_files(path: Path) -> bool:
    return any(file.is_file() for file in (path, *path.rglob("*")))


def read_frame_files(path: Path) -> dict[str, bytes]:
    """From a folder or tar archive. A clone of propbank-frames has other XML beside `frames`."""
    path = path / "frames" if (path / "frames").is_dir() else path
    return {
        source.name: _as_utf8(b"".join(source.chunks()))
        for source in (open_sources(path) if has_files(path) else ())
        if source.name.lower().endswith(".xml")
    }


def _as_utf8(content: bytes) -> bytes:
    with suppress(ValueError, LookupError):  # `read_rolesets` names the file and the fault
        return as_utf8(content)
    return content


def example_texts(content: bytes) -> Iterator[str]:
    return (" ".join(example.words) for example in read_examples(content))


def drop_overlapping(content: bytes, held_out: HeldOut) -> tuple[bytes, int]:
    """The file without the examples that overlap, and their number."""
    examples = EXAMPLE.findall(content)
    dropped = [e for e in examples if any(map(held_out.overlaps, example_texts(e)))]
    if dropped:
        content = EXAMPLE.sub(lambda found: b"" if found[0] in dropped else found[0], content)
    return content, len(dropped)


def write_archive(files: dict[str, bytes], path: Path) -> None:
    """Without dates, so that the same files give the same checksum."""
    with gzip.GzipFile(path, "wb", 6, mtime=0) as stream, tarfile.TarFile("", "w", stream) as tar:
        for name in sorted(files):
            member = tarfile.TarInfo(f"frames/{Path(name).name}")
            member.size = len(files[name])
            tar.addfile(member, io.BytesIO(files[name]))
