"""Write sentences in any format, and say once what the format cannot hold."""

import unicodedata
from collections.abc import Collection, Iterable, Iterator
from pathlib import PurePath

from .._errors import GraphdepError
from .catalog import FORMATS, WRITERS
from .copying import copied
from .docs import UNIVERSAL_TAGS
from .faults import logger
from .layers import DETAILS, LAYERS, own_column_names
from .sentence import BLANK, Origin, Sentence
from .shared_tasks import SHARED_TASK_FORMATS

_Stream = Iterable[Sentence]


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


def suffix_of(path: str | PurePath) -> str:
    return PurePath(PurePath(path).name.lower().removesuffix(".gz")).suffix


def format_of_name(path: str | PurePath) -> str | None:
    """The format that a file's extension stands for."""
    return next((name for name in WRITERS if suffix_of(path) in FORMATS[name].extensions), None)


class Losses:
    """Collects what a format cannot hold, or its validator refuses, to warn once at the end."""

    def __init__(self, format: str, unimportant: Collection[str] = ()) -> None:
        self.format = format
        self.found: list[str] = []
        self._unseen = [name for name in FORMATS[format].cannot_hold if name not in unimportant]
        self._columns: dict[str, None] = {}
        self._not_composed: Origin | None = None
        self._has_needed: bool | None = None  # None until there are words

    def note(self, sentence: Sentence) -> Sentence:
        if (needed := FORMATS[self.format].needs) and not self._has_needed and len(sentence):
            self._has_needed = sentence.frames is not None or bool(LAYERS[needed](sentence))
        for name in self._unseen:
            if _TESTS[name](sentence):
                self._unseen = [other for other in self._unseen if other != name]
                self.found.append(name)
        if sentence.own_columns and self.format not in (sentence.origin.format, "table"):
            self._columns |= dict.fromkeys(own_column_names(sentence))
        if FORMATS[self.format].nfc and not self._not_composed:
            cells = (*sentence.forms, *sentence.lemmas, *sentence.misc, *sentence.comments)
            if not unicodedata.is_normalized("NFC", "\t".join(cells)):
                self._not_composed = sentence.origin
        return sentence

    def warn(self) -> None:
        columns = [f"the columns {'/'.join(self._columns)}"] if self._columns else []
        if lost := self.found + columns:
            logger.warning(f"{self.format} cannot hold, and so leaves out: {', '.join(lost)}.")
        if self._has_needed is False:
            logger.warning(
                f"{self.format} is made from {FORMATS[self.format].needs}, and no sentence has "
                "any; use `graphdep parse`, with a model that gives them."
            )
        if self._not_composed:
            logger.warning(
                f"{self._not_composed}: the text is not in Unicode's form NFC and was written as "
                "it is, so the UD validator will refuse the output; normalise the input first."
            )


def encode_sentences(sentences: _Stream, format: str, as_csv: bool = False) -> Iterator[bytes]:
    """The file's content, piece by piece. Text is UTF-8 with LF line ends."""
    if not FORMATS[format].rows:
        sentences = filter(len, sentences)
    write = as_csv and FORMATS[format].write_csv or WRITERS[format]
    for piece in write(_spell_root(sentence, format) for sentence in sentences):
        yield piece.encode() if isinstance(piece, str) else piece


def _spell_root(sentence: Sentence, format: str) -> Sentence:
    """Only `root` and `ROOT` stand for each other. The shared tasks keep a treebank's choice."""
    root, origin = FORMATS[format].root, sentence.origin.format
    between_tasks = format in SHARED_TASK_FORMATS and origin in SHARED_TASK_FORMATS
    if root is None or origin == format or between_tasks:
        return sentence
    return _with_root_label(sentence, root) if root.swapcase() in sentence.deprels else sentence


def _with_root_label(sentence: Sentence, root: str) -> Sentence:
    sentence = copied(sentence)
    sentence.deprels = tuple(
        root if head == 0 and label in ("root", "ROOT") else label
        for head, label in zip(sentence.heads, sentence.deprels)
    )
    sentence.alternatives = tuple(_with_root_label(other, root) for other in sentence.alternatives)
    return sentence
