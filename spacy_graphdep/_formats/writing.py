"""Write sentences in any format, and say once what the format cannot hold."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from pathlib import PurePath
from typing import NamedTuple

from .._errors import GraphdepError
from . import conllu, docbin, json_writer, ltml, ptb, shared_tasks, table, up
from .docs import UNIVERSAL_TAGS
from .faults import logger
from .layers import DETAILS, LAYERS, own_column_names
from .sentence import BLANK, Sentence
from .ud_conventions import complete_comments, expand_alternatives, separate_documents

_Stream = Iterable[Sentence]


class Writer(NamedTuple):
    write: Callable[[_Stream], Iterable[str] | Iterable[bytes]]
    extensions: tuple[str, ...]
    cannot_hold: tuple[str, ...]
    root: str | None  # how the format spells the root's label; None if each treebank has its own


def _each(write: Callable[[Sentence], str]) -> Callable[[_Stream], Iterable[str]]:
    return lambda sentences: map(write, sentences)


def _write_conllu(sentences: _Stream) -> Iterable[str]:
    return map(conllu.write, expand_alternatives(complete_comments(separate_documents(sentences))))


def _write_up(sentences: _Stream) -> Iterable[str]:
    return map(up.write, complete_comments(separate_documents(sentences), unless_from="up"))


_ONLY_IN_TREES = ("constituency trees", "traces")
_NOT_IN_CONLLU = ("scores", "definitions", *_ONLY_IN_TREES)
_NOT_IN_COLUMNS = (*_NOT_IN_CONLLU, "k-best analyses")
_NOT_IN_UP = ("argument spans", "a predicate that is its own argument", *_NOT_IN_COLUMNS)
_ONLY_IN_UD = ("enhanced dependencies", "empty nodes", "MISC")
_NOT_IN_TASKS = (*_ONLY_IN_UD, "forests", "comments", "spacing", "entities", *_NOT_IN_COLUMNS)
_NOT_IN_CONLLX = ("frames", "multiword tokens", *_NOT_IN_TASKS)
_NOT_IN_SRL_TASKS = ("UPOS beside XPOS", "argument spans", "V and C-V marks", "no-up marks")
_NOT_IN_CONLL08 = ("features", *_NOT_IN_SRL_TASKS, *_NOT_IN_TASKS)
_NOT_IN_CONLL09 = ("multiword tokens", *_NOT_IN_SRL_TASKS, *_NOT_IN_TASKS)
_NOT_IN_DOCS = (
    *("multiword tokens", "comments other than newdoc", *_ONLY_IN_UD, "k-best analyses"),
    *("V marks off the predicate", "the root's own label", "labels without heads"),
    *("tags that are not universal", "features without values", "traces"),
)
_NOT_IN_XML = (
    *("multiword tokens", "V and C-V marks", "no-up marks", "scores", "k-best analyses"),
    *(*_ONLY_IN_UD, *_ONLY_IN_TREES),
)
_NOT_IN_PTB = (
    *("lemmas", "UPOS beside XPOS", "features", "trees", "frames", "multiword tokens"),
    *(name for name in _NOT_IN_TASKS if name not in _ONLY_IN_TREES),
)

WRITERS = {
    "conllu": Writer(_write_conllu, (".conllu",), _NOT_IN_CONLLU, "root"),
    "up": Writer(_write_up, (".up",), _NOT_IN_UP, "root"),
    "conll09": Writer(_each(shared_tasks.write_conll09), (".conll09",), _NOT_IN_CONLL09, None),
    "conll08": Writer(_each(shared_tasks.write_conll08), (".conll08",), _NOT_IN_CONLL08, "ROOT"),
    "conllx": Writer(_each(shared_tasks.write_conllx), (".conllx",), _NOT_IN_CONLLX, "ROOT"),
    "ptb": Writer(ptb.write, (".ptb", ".mrg"), _NOT_IN_PTB, None),
    "spacy": Writer(docbin.write, (".spacy",), _NOT_IN_DOCS, None),
    "json": Writer(json_writer.write, (".jsonl", ".json", ".ndjson"), ("traces",), None),
    "xml": Writer(ltml.write, (".xml",), _NOT_IN_XML, None),
    "table": Writer(_each(table.write), (".table",), (), None),
}
_TESTS = (
    LAYERS
    | DETAILS
    | {
        "tags that are not universal": lambda s: not set(s.upos) <= {BLANK, *UNIVERSAL_TAGS},
        "features without values": lambda s: any(
            item.count("=") != 1 for cell in set(s.feats) - {BLANK} for item in cell.split("|")
        ),
    }
)


def check_writable(format: str) -> None:
    if format not in WRITERS:
        raise GraphdepError(f"cannot write '{format}': give --to one of {', '.join(WRITERS)}.")


def format_of_name(path: str | PurePath) -> str | None:
    """The format that a file's extension stands for."""
    suffix = PurePath(PurePath(path).name.lower().removesuffix(".gz")).suffix
    return next((name for name, writer in WRITERS.items() if suffix in writer.extensions), None)


class Losses:
    """Collects what a format cannot hold, for one warning at the end."""

    def __init__(self, format: str, unimportant: Collection[str] = ()) -> None:
        self.format = format
        self.found: list[str] = []
        self._unseen = [name for name in WRITERS[format].cannot_hold if name not in unimportant]
        self._columns: dict[str, None] = {}

    def note(self, sentence: Sentence) -> Sentence:
        for name in [name for name in self._unseen if _TESTS[name](sentence)]:
            self._unseen.remove(name)
            self.found.append(name)
        if sentence.own_columns and self.format not in (sentence.origin.format, "table"):
            self._columns |= dict.fromkeys(own_column_names(sentence))
        return sentence

    def warn(self) -> None:
        columns = [f"the columns {'/'.join(self._columns)}"] if self._columns else []
        if lost := self.found + columns:
            logger.warning(f"{self.format} cannot hold, and so leaves out: {', '.join(lost)}.")


def encode_sentences(sentences: _Stream, format: str) -> Iterator[bytes]:
    """The file's content, piece by piece. Text is UTF-8 with LF line ends."""
    writer = WRITERS[format]
    for piece in writer.write(_spell_root(sentence, format) for sentence in sentences):
        yield piece.encode() if isinstance(piece, str) else piece


def _spell_root(sentence: Sentence, format: str) -> Sentence:
    """Only `root` and `ROOT` stand for each other. The shared tasks keep a treebank's choice."""
    root, origin = WRITERS[format].root, sentence.origin.format
    if (
        root is None
        or origin == format
        or {origin, format} <= set(shared_tasks.SHARED_TASK_FORMATS)
    ):
        return sentence
    return with_root_label(sentence, root) if root.swapcase() in sentence.deprels else sentence


def with_root_label(sentence: Sentence, root: str) -> Sentence:
    deprels = tuple(
        root if head == 0 and label in ("root", "ROOT") else label
        for head, label in zip(sentence.heads, sentence.deprels)
    )
    others = tuple(with_root_label(other, root) for other in sentence.alternatives)
    return replace(sentence, deprels=deprels, alternatives=others)
