"""`table`: sentences for people to read in a terminal."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence

from .._annotations.frames import PREDICATE_MARKS
from .docs import with_spans
from .layout import lay_out
from .sentence import BLANK, Sentence, is_filled
from .spacing import one_line_text
from .stretches import ENTITY, SUPERSENSE, read_stretches, word_tags
from .trees import head_cells, word_ids

_CONTROL = re.compile("[\0-\x1f\x7f-\x9f]")
_WIDEST_PADDING = 60


def write(sentence: Sentence) -> str:
    lines = [_printable(one_line_text(sentence)), "", *_words(sentence)]
    if sentence.frames:
        lines += _frames(with_spans(sentence))
    for rank, other in enumerate(sentence.alternatives, 1):
        score = "" if other.score is None else f", score {other.score:.4f}"
        lines += ["", f"analysis {rank} of {len(sentence.alternatives)}{score}"]
        lines += _words(other) if rank > 1 else ["as above"]
    return "\n".join([*lines, "", ""])


def _words(sentence: Sentence) -> list[str]:
    heads = [
        sentence.forms[head - 1] if head and head <= len(sentence) else BLANK
        for head in sentence.heads
    ]
    columns = {
        "lemma": sentence.lemmas,
        "upos": sentence.upos,
        "xpos": sentence.xpos,
        "relation": sentence.deprels,
        "head": head_cells(sentence.heads),
        "head word": heads,
        "entity": _stretch_column(sentence, ENTITY),
        "supersense": _stretch_column(sentence, SUPERSENSE),
        "features": sentence.feats,
    }
    shown = {"id": word_ids(len(sentence)), "word": sentence.forms}
    shown |= {name: column for name, column in columns.items() if is_filled(column)}
    numbers = [index for index, name in enumerate(shown) if name in ("id", "head")]
    return align([list(shown), *zip(*shown.values())], right=numbers)


def _stretch_column(sentence: Sentence, key: str) -> list[str]:
    tags = word_tags(read_stretches(sentence, key) or ())
    return [tags.get(word, BLANK) for word in range(len(sentence))]


def _frames(sentence: Sentence) -> Iterator[str]:
    layout = lay_out(sentence)
    for frame in sentence.frames or ():
        definition = f" ({frame.definition})" if frame.definition else ""
        yield ""
        yield _printable(f"{sentence.forms[frame.predicate]}: {frame.sense or '?'}{definition}")
        rows = [
            (
                argument.role + (f" ({argument.description})" if argument.description else ""),
                " ".join(layout.excerpt(*argument.span).split()),
            )
            for argument in frame.arguments
            if argument.span and argument.role not in PREDICATE_MARKS
        ]
        yield from (f"  {line}" for line in align(rows))


def align(rows: Sequence[Sequence[str]], right: Collection[int] = ()) -> list[str]:
    """Lines with the cells in columns. Those in `right` are set flush right."""
    rows = [list(map(_printable, row)) for row in rows]
    widths = [min(max(map(_width, column)), _WIDEST_PADDING) for column in zip(*rows)]

    def pad(column: int, cell: str) -> str:
        padding = " " * (widths[column] - _width(cell))
        return padding + cell if column in right else cell + padding

    return ["  ".join(map(pad, range(len(row)), row)).rstrip() for row in rows]


def _printable(text: str) -> str:
    """A file's control characters must not reach the terminal."""
    return text if text.isprintable() else _CONTROL.sub("\ufffd", text)


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(
        1 + (unicodedata.east_asian_width(character) in "WF")
        for character in text
        if unicodedata.category(character) not in ("Mn", "Me", "Cf")
    )
