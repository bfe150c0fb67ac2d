"""Read a path, whatever its format."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import tee, zip_longest
from pathlib import Path
from typing import Any

from .._errors import GraphdepError
from . import propbank
from .catalog import FORMATS, READERS, Item
from .conllup import is_stand_off
from .decoding import check_encoding, is_binary
from .detection import (
    detect_format,
    has_extension,
    has_treebank_name,
    is_json_lines,
    markup_of,
    was_parsed_from_text,
)
from .faults import Invalid, count, logger
from .joining import join_roles, join_trees
from .options import ReadOptions
from .plain import Passage
from .sentence import Sentence
from .sources import Source, holds_many, open_sources, require

NOT_A_TREEBANK = "this is plain text, not a treebank; check it, or name its format with --from."
_TABLES = [name for name in READERS if not FORMATS[name].annotated and FORMATS[name].rows]
# The kinds of file in a folder, and how to have one read that was passed over.
_BY_NAME = "; to read one, name it"
_CURES = {
    "treebank": _BY_NAME,
    "earlier result": _BY_NAME,
    "conllup file": _BY_NAME,
    "text file": _BY_NAME,
    "table": "; to read tables, give `graphdep parse` their --column",
    "JSON file": "",
    "binary file": "",
}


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


def read_role_file(path: str | Path, options: ReadOptions) -> list[Sentence]:
    """The sentences of a `conllup` file, for `join_roles`."""
    listed = list(read_treebank(path, replace(options, format=None, trees=None, stand_off=True)))
    if not listed or listed[0].origin.format != "conllup":
        raise GraphdepError(
            f"{path} is no conllup file: give roles from Universal Propositions 2.0. A treebank "
            "that holds its own frames needs none."
        )
    return listed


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
    return joined_with_trees(_valid(items, options.skip_invalid), options)


def read_in_step(requests: Sequence[tuple[str, ReadOptions]]) -> list[Iterator[Sentence]]:
    """Treebanks of the same sentences. One that is invalid in any file is left out of all."""

    def items(path: str, options: ReadOptions) -> Iterator[Item]:
        return (item for source in choose_sources(path, options) for item in scan(source, options))

    def column(rows: Iterable[tuple[Any, ...]], index: int) -> Iterator[Sentence]:
        present = (row[index] for row in rows if row[index] is not None)
        return _only_sentences(joined_with_trees(present, requests[index][1]))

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
    if options.column is not None and options.format not in (None, *_TABLES):
        raise GraphdepError(f"--column is for tables: give --from {' or '.join(_TABLES)}, or none.")
    if options.encoding:
        check_encoding(options.encoding)
    for path in [*paths, *([options.trees] if options.trees else [])]:
        require(path)


def scan(source: Source, options: ReadOptions) -> Iterable[Item]:
    """All that one file holds, with its faults."""
    format = options.format or detect_format(source, options.encoding)
    if options.column is not None and not options.format:
        format = "jsonl" if format in ("json", "jsonl") else "csv"
    if format == "text" and not options.format:
        named = "a table of one column" if has_extension(source.name, _TABLES) else None
        if kind := markup_of(source, options.encoding) or named:
            cure = "give --column" if kind == named else "save it as plain text first"
            logger.warning(
                f"{source.name} seems to be {kind}, and all of it is read as prose; {cure}, "
                "or give --from text if that is meant."
            )
    return READERS[format](source, options)


def choose_sources(path: str | Path, options: ReadOptions) -> Iterator[Source]:
    """The files to read. Of a folder or archive, those of one kind; warnings name the others."""
    sources = partial(open_sources, path, options.is_output)
    if not holds_many(path):
        yield from sources()
        return
    wanted = _wanted_kinds((_kind(source, options) for source in sources()), options)
    passed: dict[str, list[str]] = {}
    chosen = False
    for source in sources():
        kind = _kind(source, options)
        if kind in wanted or kind == "empty file":
            chosen = chosen or kind in wanted
            yield source
        else:
            passed.setdefault(kind, []).append(source.name)
    for kind, names in passed.items():
        cause = f"passed over {count(len(names), kind)}, such as {names[0]}"
        if not chosen and kind != "binary file":
            raise GraphdepError(f"{path}: found nothing to read, and {cause}{_CURES[kind]}.")
        logger.warning(f"{cause}{_CURES[kind]}.")


def _kind(source: Source, options: ReadOptions) -> str:
    if not source.head:
        return "empty file"
    format = detect_format(source, options.encoding)
    if format == "conllup":
        return "conllup file"
    if FORMATS[format].annotated or has_treebank_name(source.name):
        # A damaged treebank must be reported, not passed over.
        parsed = options.prefer_texts and was_parsed_from_text(source, options.encoding)
        return "earlier result" if parsed else "treebank"
    if is_binary(source, options.encoding):
        return "binary file"
    if format == "jsonl":
        return "table" if is_json_lines(source, options.encoding) else "JSON file"
    named = options.column is not None and has_extension(source.name, _TABLES)
    return "table" if FORMATS[format].rows or named else "text file"


def _wanted_kinds(kinds: Iterable[str], options: ReadOptions) -> set[str]:
    if options.column is not None or options.format in _TABLES:
        return {"table"}
    if options.format and not FORMATS[options.format].annotated:
        return _CURES.keys() - {"binary file"}
    found = set()
    for kind in kinds:
        found.add(kind)
        if kind == "treebank" and not options.trees and options.format != "conllup":
            break
    # Beside their treebank, these are read only if they are asked for.
    if "conllup file" in found and (
        options.trees or options.format == "conllup" or "treebank" not in found
    ):
        return {"conllup file"}
    if "treebank" in found or "earlier result" in found and "text file" not in found:
        return {"treebank", "earlier result"}
    # A treebank that is too odd to be recognised is read once its format is named.
    return {"text file", "table", "JSON file"} if options.format else {"text file"}


def _valid[T](items: Iterable[T | Invalid], skip_invalid: bool) -> Iterator[T]:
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


def joined_with_trees[T](items: Iterable[T], options: ReadOptions) -> Iterator[T | Sentence]:
    """The items, and after the others those that `options.trees` completes."""
    annotated, stand_off = [], []
    for item in items:
        if isinstance(item, Sentence) and is_stand_off(item):
            if options.trees:
                stand_off.append(item)
            elif options.stand_off:
                yield item
            else:
                raise GraphdepError(
                    f"{item.origin}: a conllup file has frames, but no words; give its treebank "
                    "with --trees FILE, or train on the treebank with --roles."
                )
        elif not isinstance(item, Sentence) or item.origin.format != "propbank":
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
    tree_options = replace(options, format=None, trees=None, check_trees=True, stand_off=False)
    for sentences, join in ((annotated, join_trees), (stand_off, join_roles)):
        if sentences and options.trees:
            yield from join(sentences, read_treebank(options.trees, tree_options))
