"""Read sentences from a path, whatever its format."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from ..errors import GraphdepError
from . import conllu, up
from .blocks import Block, build_sentences, read_blocks
from .decoding import read_lines
from .detection import detect_format
from .faults import Invalid, count, logger
from .options import ReadOptions
from .sentence import Sentence
from .sources import open_sources

_READERS: dict[str, Callable[[Block, ReadOptions], Sentence | None]] = {
    "conllu": conllu.read,
    "up": up.read,
}


def read_sentences(
    path: str | Path,
    format: str | None = None,
    *,
    encoding: str | None = None,
    skip_invalid: bool = False,
) -> Iterator[Sentence]:
    """The sentences of a treebank: a file, a gzipped file, a folder or an archive."""
    options = ReadOptions(format, encoding, skip_invalid)
    for source in open_sources(path):
        name = format or detect_format(source, encoding)
        if name not in _READERS:
            raise GraphdepError(f"{source.name} is {name}: give a conllu or up treebank.")
        blocks = read_blocks(source.name, read_lines(source, encoding))
        read = _READERS[name]
        yield from valid(build_sentences(blocks, lambda b, r=read: r(b, options)), skip_invalid)  # type: ignore[misc]


def valid(items: Iterable[Sentence | Invalid], skip_invalid: bool) -> Iterator[Sentence]:
    skipped = 0
    for item in items:
        if isinstance(item, Sentence):
            yield item
        elif skip_invalid:
            skipped += 1
        else:
            raise GraphdepError(str(item.faults[0]))
    if skipped:
        logger.warning(f"left out {count(skipped, 'invalid sentence')}.")
