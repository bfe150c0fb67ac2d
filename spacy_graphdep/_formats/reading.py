"""Read a path, whatever its format."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import tee, zip_longest
from pathlib import Path
from typing import Any, TypeVar

from .._errors import GraphdepError
from . import propbank
from .catalog import FORMATS, READERS, Item
from .decoding import check_encoding, is_binary
from .detection import detect_format
from .faults import Invalid, count, logger
from .joining import join_trees
from .options import ReadOptions
from .plain import Passage
from .sentence import Sentence
from .sources import Source, holds_many, open_sources, require

_T = TypeVar("_T")

NOT_A_TREEBANK = "this is plain text, not a treebank; check it, or name its format with --from."
# Most files that end in .json or .jsonl are no treebanks.
_TREEBANK_EXTENSIONS = (
    ".conll",
    *(
        end
        for name in READERS.keys() - {"json"}
        if FORMATS[name].annotated
        for end in FORMATS[name].extensions
    ),
)


def read_sentences(
    path: str | Path,
    format: str | None = None,
    *,
    encoding: str | None = None,
    skip_invalid: bool = False,
    trees: str | Path | None = None,
    predicted: bool = False,
) -> Iterator[Sentence]:
    """The sentences of a treebank: a file, a gzipped file, a folder or a tar archive."""
    return read_treebank(path, ReadOptions(format, encoding, skip_invalid, trees, predicted))


def read_treebank(path: str | Path, options: ReadOptions) -> Iterator[Sentence]:
    return _only_sentences(read_inputs([path], options))


def _only_sentences(items: Iterable[Sentence | Passage]) -> Iterator[Sentence]:
    for item in items:
        if isinstance(item, Passage):
            raise GraphdepError(f"{item.origin}: {NOT_A_TREEBANK}")
        yield item


def read_inputs(paths: Iterable[str | Path], options: ReadOptions) -> Iterator[Sentence | Passage]:
    """Sentences, and passages of text that have no words yet. The first fault stops it."""
    paths = list(paths)
    check_request(paths, options)
    return read_sources((s for path in paths for s in choose_sources(path, options)), options)


def read_sources(sources: Iterable[Source], options: ReadOptions) -> Iterator[Sentence | Passage]:
    items = (item for source in sources for item in scan(source, options))
    return _with_trees(_valid(items, options.skip_invalid), options)


def read_in_step(requests: Sequence[tuple[str, ReadOptions]]) -> list[Iterator[Sentence]]:
    """Treebanks of the same sentences. One that is invalid in any file is left out of all."""

    def items(path: str, options: ReadOptions) -> Iterator[Item]:
        return (item for source in choose_sources(path, options) for item in scan(source, options))

    def column(rows: Iterable[tuple[Any, ...]], index: int) -> Iterator[Sentence]:
        present = (row[index] for row in rows if row[index] is not None)
        return _only_sentences(_with_trees(present, requests[index][1]))

    rows = (
        next((item for item in row if isinstance(item, Invalid)), row)
        for row in zip_longest(*(items(*request) for request in requests))
    )
    copies = tee(_valid(rows, skip_invalid=True), len(requests))
    return [column(copy, index) for index, copy in enumerate(copies)]


def check_request(paths: Iterable[str | Path], options: ReadOptions) -> None:
    """Refuse now what would otherwise fail after some of the work."""
    if options.format is not None and options.format not in READERS:
        names = ", ".join(READERS)
        raise GraphdepError(f"cannot read '{options.format}': give --from one of {names}.")
    if options.encoding:
        check_encoding(options.encoding)
    for path in [*paths, *([options.trees] if options.trees else [])]:
        require(path)


def scan(source: Source, options: ReadOptions) -> Iterable[Item]:
    """All that one file holds, with its faults."""
    format = options.format or detect_format(source, options.encoding)
    return READERS[format](source, options)


def choose_sources(path: str | Path, options: ReadOptions) -> Iterator[Source]:
    """The files to read. Beside treebanks, a folder's other files are passed over."""

    def is_treebank(source: Source) -> bool:
        return detect_format(source, options.encoding) != "text"

    many = holds_many(path)
    sources = partial(open_sources, path, options.output_folder)
    only_treebanks = (
        many
        and (not options.format or FORMATS[options.format].annotated)
        and any(map(is_treebank, sources()))
    )
    passed = []
    for source in sources():
        if many and source.head and not is_treebank(source):
            # A damaged treebank must be reported, not passed over.
            suspect = has_treebank_name(source.name)
            if not suspect and (only_treebanks or is_binary(source, options.encoding)):
                passed.append(source.name)
                continue
        yield source
    if passed:
        logger.warning(f"passed over {count(len(passed), 'other file')}, such as {passed[0]}.")


def has_treebank_name(file: str) -> bool:
    return file.lower().removesuffix(".gz").endswith(_TREEBANK_EXTENSIONS)


def _valid(items: Iterable[_T | Invalid], skip_invalid: bool) -> Iterator[_T]:
    skipped, first = 0, None
    for item in items:
        if not isinstance(item, Invalid):
            yield item
        elif skip_invalid:
            skipped, first = skipped + 1, first or item.faults[0]
        else:
            raise GraphdepError(str(item.faults[0]))
    if skipped:
        logger.warning(f"left out {count(skipped, 'invalid sentence')}; the first: {first}")


def _with_trees(
    items: Iterable[Sentence | Passage], options: ReadOptions
) -> Iterator[Sentence | Passage]:
    annotated = []
    for item in items:
        if isinstance(item, Passage) or item.origin.format != "propbank":
            yield item
        elif options.trees:
            annotated.append(item)
        elif options.need_roles or options.need_words and propbank.MASKED_WORD in item.forms:
            raise GraphdepError(
                f"{item.origin}: propbank files have spans, not heads, and may mask their words; "
                "give dependency trees for the same sentences with --trees FILE."
            )
        else:
            yield item
    if annotated and options.trees:
        tree_options = replace(options, format=None, trees=None, check_trees=True)
        yield from join_trees(annotated, read_treebank(options.trees, tree_options))
