"""Tell a file's format from its content."""

import re
import zlib
from collections import Counter
from collections.abc import Sequence

from .blocks import is_bracketed_row, split_row
from .decoding import sample_text
from .ptb import looks_like_trees
from .sentence import BLANK, is_filled
from .sources import CHUNK_BYTES, Source

_SAMPLE_LINES = 2_000
_ID = re.compile(r"[0-9]+([-.][0-9]+)?")
_UD_COMMENT = re.compile(r"^# ?(sent_id|text|newdoc id|global\.columns) ?= ", re.MULTILINE)
_JSON_START = re.compile(r'^[\s\[]*\{\s*"[^"\n]*"\s*:')


def detect_format(source: Source, encoding: str | None) -> str:
    """The name of a format; "text" where the content shows no other."""
    if _is_docbin(source.head):
        return "spacy"
    sample = sample_text(source, encoding)
    lines = sample.split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES]
    filled = [line for line in lines if line.strip() and not line.lstrip().startswith("#")]
    if any(_JSON_START.match(line[:500]) for line in ("".join(filled[:5]), *filled[1:2])):
        return "json"
    if _is_most(sum(is_bracketed_row(line.split(None, 8)) for line in filled), filled):
        return "propbank"
    if looks_like_trees(source.name, filled):
        return "ptb"
    blocks: list[list[list[str]]] = [[]]
    for line in lines:
        if not line.strip():
            blocks.append([])
        elif _is_row(line, cells := split_row(line)):
            blocks[-1].append(cells)
    commented = bool(_UD_COMMENT.search(sample))
    rows = sum(map(len, blocks))
    if not _is_most(rows, filled) and not (commented and rows):
        # A first row that is too long for the sample shows only its ID.
        endless_row = len(lines) == 1 and len(source.head) == CHUNK_BYTES and sample[:2] == "1\t"
        starts_so = endless_row or _UD_COMMENT.match(sample.lstrip())
        return "conllu" if starts_so and (not filled or "\t" in filled[0]) else "text"
    return _column_format([block for block in blocks if block], commented)


def _is_docbin(head: bytes) -> bool:
    try:
        start = zlib.decompressobj().decompress(head, 16)
    except zlib.error:
        return False
    return start[1:9] == b"\xa7version"


def _is_most(number: int, lines: Sequence[str]) -> bool:
    return number > 0 and 2 * number >= len(lines)


def _is_row(line: str, cells: list[str]) -> bool:
    if not _ID.fullmatch(cells[0]):
        return False
    if "\t" in line.strip():
        return len(cells) >= 7 or len(cells) >= 4 and " " not in line
    # Numbered lines of prose have no blank cells, and no number where a head would be.
    numbered = (
        len(cells) >= 10 and cells[8].isdigit() and (cells[6].isdigit() or cells[9].isdigit())
    )
    return len(cells) >= 8 and BLANK in cells or numbered


def _column_format(blocks: list[list[list[str]]], commented: bool) -> str:
    votes: Counter[str] = Counter()
    for rows in blocks:
        words = [cells for cells in rows if cells[0].isdigit()] or rows
        width = Counter(map(len, words)).most_common(1)[0][0]
        columns = list(zip(*[cells for cells in words if len(cells) == width]))
        if width > 10 and "Y" in columns[8]:
            return "up"
        votes[_layout(columns)] += len(words)
        commented = commented or len(words) < len(rows)
    best = votes.most_common(1)[0][0]
    return "conllu" if best == "conllx" and commented else best


def _layout(columns: Sequence[Sequence[str]]) -> str:
    width, length = len(columns), len(columns[0])

    def has_heads(index: int) -> bool:
        return index < width and 2 * sum(map(str.isdigit, columns[index])) > length

    if width < 8:
        return "conllu"
    repeats = [
        part != BLANK and form in (part, BLANK) for form, part in zip(columns[1], columns[5])
    ]
    repeats_form = 2 * sum(repeats) > length
    if width >= 12 and has_heads(9):
        return "conll09"
    if repeats_form and (has_heads(8) and width > 10 or not has_heads(6)):
        return "conll08"
    if width > 10:
        if has_heads(8):
            return "conll09" if width >= 14 and set(columns[12]) <= {"Y", BLANK} else "conll08"
        blind = width >= 13 and not has_heads(6) and not is_filled(columns[10])
        return "conll09" if blind else "up"
    if width == 8 or has_heads(8):
        return "conllx"
    roots = {label for head, label in zip(columns[6], columns[7]) if head == "0"}
    plain = width == 10 and not is_filled(columns[8]) and not is_filled(columns[9])
    return "conllx" if plain and roots and not roots & {"root", BLANK} else "conllu"
