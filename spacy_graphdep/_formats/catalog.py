"""The one table of formats. The commands, their help and the service all take theirs from it."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

from . import (
    allennlp,
    conllu,
    conllup,
    docbin,
    iob,
    json_reader,
    json_writer,
    ltml,
    plain,
    propbank,
    ptb,
    rows,
    shared_tasks,
    table,
    triples,
    up,
)
from .blocks import Block, build_sentences, read_blocks
from .decoding import read_lines
from .faults import Invalid
from .options import ReadOptions
from .pictures import page
from .plain import Passage
from .role_columns import drop_unused_layer
from .sentence import Sentence
from .sources import Source
from .ud_conventions import complete_comments, expand_alternatives, separate_documents

Item = Sentence | Passage | Invalid
_Reader = Callable[[Source, ReadOptions], Iterable[Item]]
_Stream = Iterable[Sentence]
_Writer = Callable[[_Stream], Iterable[str] | Iterable[bytes]]


class Format(NamedTuple):
    read: _Reader | None = None
    write: _Writer | None = None
    extensions: tuple[str, ...] = ()  # the files of an output folder get the first
    cannot_hold: tuple[str, ...] = ()  # names from layers.py; a warning lists those that are met
    root: str | None = None  # how it spells the root's label; None if each treebank has its own
    media_type: str = "text/plain"
    annotated: bool = True  # False for text alone
    constituents: bool = False  # the constituency parser runs only for these
    kbest: bool = False
    rows: bool = False  # it holds a table's rows, so its writer also gets those without text
    nfc: bool = False  # its validator wants Unicode's composed form
    selective: bool = False  # it is asked for to get one layer, so `parse` warns of no loss
    needs: str | None = None  # the layer without which it says nothing
    write_csv: _Writer | None = None  # for an output whose name ends in .csv


def _by_block(build: Callable[[Block, ReadOptions], Sentence | None]) -> _Reader:
    def read(source: Source, options: ReadOptions) -> Iterable[Item]:
        blocks = read_blocks(source.name, read_lines(source, options.encoding))
        sentences = build_sentences(blocks, lambda block: build(block, options))
        always_has_senses = build in (shared_tasks.read_conll08, shared_tasks.read_conll09)
        return drop_unused_layer(sentences) if always_has_senses else sentences

    return read


def _each(write: Callable[[Sentence], str]) -> Callable[[_Stream], Iterable[str]]:
    return lambda sentences: map(write, sentences)


def _write_conllu(sentences: _Stream) -> Iterable[str]:
    return map(conllu.write, expand_alternatives(complete_comments(separate_documents(sentences))))


def _write_up(sentences: _Stream) -> Iterable[str]:
    return map(up.write, complete_comments(separate_documents(sentences), unless_from="up"))


_ONLY_IN_TREES = ("constituency trees", "traces")
_ONLY_IN_TABLES = ("the rows' other fields", "rows without text")
_NOT_IN_CONLLU = ("scores", "definitions", *_ONLY_IN_TREES, *_ONLY_IN_TABLES)
_NOT_IN_COLUMNS = (*_NOT_IN_CONLLU, "k-best analyses")
_NOT_IN_UP = ("argument spans", "a predicate that is its own argument", *_NOT_IN_COLUMNS)
_ONLY_IN_UD = ("enhanced dependencies", "empty nodes", "MISC")
_NOT_IN_TASKS = (
    *(*_ONLY_IN_UD, "forests", "comments", "spacing", "entities", "supersenses"),
    *_NOT_IN_COLUMNS,
)
_NOT_IN_CONLLX = ("frames", "multiword tokens", *_NOT_IN_TASKS)
_NOT_IN_SRL_TASKS = ("UPOS beside XPOS", "argument spans", "V and C-V marks", "no-up marks")
_NOT_IN_CONLL08 = ("features", *_NOT_IN_SRL_TASKS, *_NOT_IN_TASKS)
_NOT_IN_CONLL09 = ("multiword tokens", *_NOT_IN_SRL_TASKS, *_NOT_IN_TASKS)
_NOT_IN_DOCS = (
    *("multiword tokens", "comments other than newdoc", *_ONLY_IN_UD, "k-best analyses"),
    *("V marks off the predicate", "the root's own label", "labels without heads"),
    *("tags that are not universal", "features without values", "traces", *_ONLY_IN_TABLES),
)
_NOT_IN_XML = (
    *("multiword tokens", "V and C-V marks", "no-up marks", "scores", "k-best analyses"),
    *(*_ONLY_IN_UD, *_ONLY_IN_TREES, *_ONLY_IN_TABLES),
)
_NOT_IN_PTB = (
    *("lemmas", "UPOS beside XPOS", "features", "trees", "frames", "multiword tokens"),
    *(name for name in _NOT_IN_TASKS if name not in _ONLY_IN_TREES),
)

FORMATS = {
    "text": Format(plain.read_text, annotated=False),
    "lines": Format(plain.read_lines, annotated=False),
    "tokens": Format(plain.read_tokens, annotated=False),
    "csv": Format(rows.read_csv, None, (".csv",), annotated=False, rows=True),
    "tsv": Format(rows.read_tsv, None, (".tsv",), annotated=False, rows=True),
    "jsonl": Format(rows.read_jsonl, None, (".jsonl", ".ndjson"), annotated=False, rows=True),
    "conllu": Format(
        _by_block(conllu.read),
        _write_conllu,
        (".conllu", ".conll"),
        _NOT_IN_CONLLU,
        "root",
        kbest=True,
        nfc=True,
    ),
    "up": Format(_by_block(up.read), _write_up, (".up",), _NOT_IN_UP, "root", nfc=True),
    "conllup": Format(conllup.read, None, (".conllup",)),
    "conll09": Format(
        _by_block(shared_tasks.read_conll09),
        _each(shared_tasks.write_conll09),
        (".conll09",),
        _NOT_IN_CONLL09,
    ),
    "conll08": Format(
        _by_block(shared_tasks.read_conll08),
        _each(shared_tasks.write_conll08),
        (".conll08",),
        _NOT_IN_CONLL08,
        "ROOT",
    ),
    "conllx": Format(
        _by_block(shared_tasks.read_conllx),
        _each(shared_tasks.write_conllx),
        (".conllx",),
        _NOT_IN_CONLLX,
        "ROOT",
    ),
    "propbank": Format(_by_block(propbank.read), None, (".gold_conll", ".gold_skel")),
    "iob": Format(iob.read, None, iob.EXTENSIONS),
    "ptb": Format(
        ptb.read, ptb.write, (".ptb", ".mrg"), _NOT_IN_PTB, constituents=True, selective=True
    ),
    "spacy": Format(
        docbin.read,
        docbin.write,
        (".spacy",),
        _NOT_IN_DOCS,
        media_type="application/octet-stream",
        constituents=True,
    ),
    "json": Format(
        json_reader.read,
        json_writer.write,
        (".jsonl", ".json", ".ndjson"),
        ("traces",),
        media_type="application/json",
        constituents=True,
        kbest=True,
        rows=True,
    ),
    "triples": Format(
        None,
        triples.write,
        (".triples.tsv",),
        ("rows without text",),
        media_type="text/tab-separated-values",
        rows=True,
        selective=True,
        needs="trees",
        write_csv=partial(triples.write, delimiter=","),
    ),
    "allennlp": Format(
        None,
        _each(allennlp.write),
        (".allennlp.jsonl",),
        _ONLY_IN_TABLES,
        media_type="application/x-ndjson",
        needs="frames",
    ),
    "xml": Format(None, ltml.write_xml, (".xml",), _NOT_IN_XML, media_type="application/xml"),
    "ltml": Format(None, ltml.write_ltml, (".ltml",), _NOT_IN_XML, media_type="application/xml"),
    "table": Format(None, _each(table.write), (".table",), kbest=True),
    "html": Format(None, page.write, (".html", ".htm"), media_type="text/html", constituents=True),
}
READERS = {name: format.read for name, format in FORMATS.items() if format.read}
WRITERS = {name: format.write for name, format in FORMATS.items() if format.write}
